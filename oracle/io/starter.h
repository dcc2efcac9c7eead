#pragma once

#include "model/case.h"

namespace dxatom {

/// A valid case for any valid shader: one small launch, and zeroed bindings with room for each of
/// its threads. Throws InputError with the line if the shader is not valid.
Case starter_case(dxbc::Program program);

/// Such a case as TOML, with a comment on each binding.
std::string starter_text(const Case& test_case,
                         std::string_view heading = "A starter case, with every binding zeroed.");

}  // namespace dxatom
