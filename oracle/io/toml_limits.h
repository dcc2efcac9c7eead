#pragma once

#include <string_view>

namespace dxatom {

/// Refuses TOML whose tree would be too large or too deep to build. Throws InputError with a line.
void check_toml_limits(std::string_view toml);

}  // namespace dxatom
