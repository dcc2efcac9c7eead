#pragma once

#include <filesystem>

#include "model/dxbc/program.h"
#include "oracle/io/hlsl/options.h"

namespace dxatom {

/// Reads a container or a listing, a file that has one inside, or a C array, told apart by content.
/// Throws InputError with the place and the cause.
dxbc::ShaderFile read_shader(std::string_view contents);

/// The same for a file, which errors name, and which may be HLSL too. Warnings go to standard
/// error.
dxbc::Program load_shader(const std::filesystem::path& path, const hlsl::Options& options = {});
/// `path` only stands for the contents, and need not exist.
dxbc::Program load_shader(const std::filesystem::path& path, std::string_view contents,
                          const hlsl::Options& options);

bool is_hlsl(std::string_view text);
bool has_hlsl_extension(const std::filesystem::path& path);

/// What to call the shader in an error about its listing.
std::string origin_of(const dxbc::Program& program, const std::string& path);

/// The slot that "u0", "t1", "CB2" or "u3_space1" names.
std::optional<Slot> slot_named(std::string_view name);

}  // namespace dxatom
