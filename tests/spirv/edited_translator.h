#pragma once

#include "tests/support/shell.h"

namespace dxatom {

/// The flag for vkd3d's translator, with its listing put through a script of sed.
inline std::string edited_by(const std::string& script) {
  write("edit.sed", script);
  write("translate", R"(vkd3d-compiler "$1" -o "$2" 2>/dev/null &&
    spirv-dis "$2" | sed -E -f edit.sed | spirv-as --target-env vulkan1.1 -o "$2" -)");
  return " --translator 'sh translate {in} {out}'";
}

}  // namespace dxatom
