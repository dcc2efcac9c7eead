#pragma once

#include <cstdlib>
#include <filesystem>

namespace dxatom {

/// Microsoft's compiler as dxatom would find it, or an empty path. A test that needs it is skipped
/// only if it is absent: one that is there and does not work is a failure.
inline std::filesystem::path fxc_library() {
  namespace fs = std::filesystem;
  const auto variable = [](const char* name) {
    return fs::path(std::getenv(name) != nullptr ? std::getenv(name) : "");
  };
  const fs::path cache =
      variable("XDG_CACHE_HOME").empty() ? variable("HOME") / ".cache" : variable("XDG_CACHE_HOME");
  const fs::path library = variable("DXATOM_D3DCOMPILER").empty()
                               ? cache / "dxatom/d3dcompiler_47.dll"
                               : variable("DXATOM_D3DCOMPILER");
  return fs::exists(library) && fs::exists(DXATOM_BIN_DIR "/dxatom-fxc.exe") ? library : "";
}

constexpr const char* kNoFxc =
    "Microsoft's compiler is not here: it needs mingw-w64, and dxatom-fetch-fxc to have run";

}  // namespace dxatom
