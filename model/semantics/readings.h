#pragma once

#include <string_view>

namespace dxatom {

/// The readings on which Microsoft's documents disagree. Set, the other reading holds.
struct Readings {
  bool stride_wrap = false;
  bool typed_sign = false;
};

constexpr std::string_view kStrideWrap = "stride-wrap";
constexpr std::string_view kTypedSign = "typed-sign";

}  // namespace dxatom
