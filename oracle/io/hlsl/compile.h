#pragma once

#include <filesystem>

#include "model/dxbc/program.h"
#include "oracle/io/hlsl/options.h"

namespace dxatom::hlsl {

/// Compiles the source that `path` has or stands for, unless the cache has the result. The program
/// has its HLSL names, and its lines if the compiler is Microsoft's. Throws InputError, with the
/// compiler's own message for an error in the source.
dxbc::ShaderFile compile(const std::filesystem::path& path, std::string_view bytes,
                         const Options& options);

}  // namespace dxatom::hlsl
