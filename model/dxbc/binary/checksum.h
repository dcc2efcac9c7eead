#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace dxatom::dxbc {

/// The checksum that bytes 4 to 19 of a container must hold. It covers everything after them.
std::array<uint32_t, 4> checksum(std::string_view container);

}  // namespace dxatom::dxbc
