#pragma once

#include <algorithm>
#include <string_view>

#include "model/semantics/atomics.h"
#include "model/semantics/resource.h"

namespace dxatom {

/// Where Microsoft's documents disagree, or promise what shipped drivers knowingly do not give.
/// Set, the other reading holds.
struct Readings {
  bool stride_wrap = false;
  bool typed_sign = false;
  bool acquire_release = false;
  bool array_bounds = false;  // of a translation only
};

constexpr std::string_view kStrideWrap = "stride-wrap";
constexpr std::string_view kTypedSign = "typed-sign";
constexpr std::string_view kAcquireRelease = "acquire-release";
constexpr std::string_view kArrayBounds = "array-bounds";

constexpr std::array<std::pair<std::string_view, bool Readings::*>, 4> kReadings{{
    {kStrideWrap, &Readings::stride_wrap},
    {kTypedSign, &Readings::typed_sign},
    {kAcquireRelease, &Readings::acquire_release},
    {kArrayBounds, &Readings::array_bounds},
}};

inline bool allows(const Readings& allowed, std::string_view name) {
  return std::ranges::any_of(
      kReadings, [&](const auto& each) { return each.first == name && allowed.*each.second; });
}

/// Under `stride-wrap`, whether a resource's bounds are OutOfBounds::may_wrap.
inline bool stride_may_wrap(const Resource& resource) {
  return !is_texture(resource.layout) && resource.layout != Layout::constants &&
         !resource.is_shared();
}

/// Under `typed-sign`, min and max compare as a typed view is declared.
inline AtomicOp with_sign_of(const Resource& resource, AtomicOp op) {
  if (!is_typed(resource.layout)) return op;
  const bool is_signed = resource.format == Format::r32_sint;
  if (is_max(op)) return is_signed ? AtomicOp::imax : AtomicOp::umax;
  if (is_min(op)) return is_signed ? AtomicOp::imin : AtomicOp::umin;
  return op;
}

}  // namespace dxatom
