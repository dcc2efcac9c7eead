#pragma once

#include <cstdlib>
#include <filesystem>

namespace dxatom {

/// Debian 12 has no package of it.
inline bool lacks_dxvk_for(std::string_view target) {
  return target == "d3d11:dxvk" && std::getenv("DXATOM_DXVK") == nullptr &&
         !std::filesystem::exists("/usr/lib/dxvk/wine64");
}

}  // namespace dxatom
