#pragma once

#include "model/case.h"
#include "oracle/io/shader_file.h"

namespace dxatom {

/// A valid case for any valid shader: one small launch, and zeroed bindings with room for each of
/// its threads. Throws InputError with the line if the shader is not valid.
Case starter_case(dxbc::Program program);

/// That case as TOML, with a comment on each binding.
std::string starter_text(const ShaderFile& file);

}  // namespace dxatom
