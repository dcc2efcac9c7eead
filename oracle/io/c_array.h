#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace dxatom {

/// The contents of the first list of bytes or little-endian words in C source whose start is
/// `wanted`. The predicate is given the first 24 bytes or more. Throws InputError with a line.
std::optional<std::string> find_c_array(std::string_view source,
                                        const std::function<bool(std::string_view)>& wanted);

}  // namespace dxatom
