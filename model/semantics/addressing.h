#pragma once

#include "model/domain/word.h"
#include "model/dxbc/declarations.h"

/// Where an address leads, and what follows if it is bad: Functional Specification 7.13,
/// 22.4.8 to 22.4.13, and 22.17.8 to 22.17.28.
namespace dxatom {

/// Each coordinate is compared with its own bound before any sum is formed, so nothing wraps.
template <class V>
struct Location {
  std::array<V, 3> at;  // along View::extent
  V misaligned;
  V past_struct;
  V outside;

  [[nodiscard]] constexpr V valid() const { return ~(misaligned | past_struct | outside); }
};

/// The word `ahead` words after `address`. Components that the layout lacks are ignored.
template <class V>
[[gnu::always_inline]] constexpr Location<V> locate(Layout layout, const std::array<V, 3>& extent,
                                                    const std::array<V, 3>& address,
                                                    uint32_t ahead) {
  const V zero(0);
  const auto past = [&](const V& coordinate, size_t axis) {
    return ~less_unsigned(coordinate, extent[axis]);
  };
  if (is_typed(layout)) {
    const uint32_t used = address_components(layout);
    const std::array<V, 3> at{address[0], used > 1 ? address[1] : zero,
                              used > 2 ? address[2] : zero};
    return {at, zero, zero, past(at[0], 0) | past(at[1], 1) | past(at[2], 2)};
  }
  const V& bytes = address[layout == Layout::structured ? 1 : 0];
  const V word = shift_right(bytes, V(2)) + V(ahead);
  const V misaligned = nonzero(bytes & V(3));
  if (layout == Layout::structured) {
    return {{word, address[0], zero}, misaligned, past(word, 0), past(address[0], 1)};
  }
  return {{word, zero, zero}, misaligned, zero, past(word, 0)};
}

/// The word's index in the view, for a valid location.
template <class V>
constexpr V word_index(const std::array<V, 3>& extent, const std::array<V, 3>& at) {
  return (at[2] * extent[1] + at[1]) * extent[0] + at[0];
}

/// What becomes of a write. If it neither lands nor loses, it is dropped.
template <class V>
struct AccessEffect {
  V lands;
  V loses;  // the whole view, or all shared memory, becomes undefined
};

/// A load is undefined where a write would lose, and 0 where one would be dropped. An atomic's
/// result is undefined wherever it does not land.
template <class V>
constexpr AccessEffect<V> effect_of(const Location<V>& location, bool shared, const V& active) {
  const V wild = location.misaligned | location.past_struct | (shared ? location.outside : V(0));
  return {active & location.valid(), active & wild};
}

/// What bufinfo and resinfo report along an axis.
template <class V>
constexpr V size_of(Layout layout, const std::array<V, 3>& extent, uint32_t axis) {
  if (layout == Layout::raw) return shift_left(extent[0], V(2));
  return extent[layout == Layout::structured ? 1 : axis];
}

/// The disputed reading `stride-wrap`: index * stride may be reduced modulo 2^32 before the check.
/// Drivers differ in the unit that they count in, so each access is free to wrap or not.
template <class V>
constexpr std::array<V, 3> wrapped(const V& stride, const std::array<V, 3>& address) {
  const V bytes = address[0] * stride + address[1];
  const V in_struct = less_unsigned(address[1], stride);
  return {quotient(bytes, stride), choose(in_struct, modulo(bytes, stride), address[1]), V(0)};
}

}  // namespace dxatom
