#pragma once

#include "model/domain/word.h"
#include "model/semantics/resource.h"

/// Where an address leads: Functional Specification 7.13 and 22.4.8 to 22.4.13.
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

/// Which word of a vector access is meant, counted from its address.
struct WordOffset {
  uint8_t word = 0;
  uint8_t last = 0;  // the furthest of the whole access, which must fit the struct too
  /// The address is instead the index of a word in a buffer, whatever its layout.
  bool is_flat = false;
};

/// Components that the layout lacks are ignored.
template <class V>
[[gnu::always_inline]] constexpr Location<V> locate(Layout layout, const std::array<V, 3>& extent,
                                                    const std::array<V, 3>& address,
                                                    WordOffset offset) {
  const V zero(0);
  const auto past = [&](const V& coordinate, size_t axis) {
    return ~less_unsigned(coordinate, extent[axis]);
  };
  if (offset.is_flat && layout == Layout::structured) {
    const V index = quotient(address[0], extent[0]);
    return {{modulo(address[0], extent[0]), index, zero}, zero, zero, past(index, 1)};
  }
  if (offset.is_flat) return {{address[0], zero, zero}, zero, zero, past(address[0], 0)};
  if (is_typed(layout)) {
    const uint32_t used = address_components(layout);
    const std::array<V, 3> at{address[0], used > 1 ? address[1] : zero,
                              used > 2 ? address[2] : zero};
    return {at, zero, zero, past(at[0], 0) | past(at[1], 1) | past(at[2], 2)};
  }
  const V& bytes = address[layout == Layout::structured ? 1 : 0];
  const V first = shift_right(bytes, V(2));
  const V word = first + V(offset.word);
  const V misaligned = nonzero(bytes & V(3));
  if (layout == Layout::structured) {
    return {
        {word, address[0], zero}, misaligned, past(first + V(offset.last), 0), past(address[0], 1)};
  }
  return {{word, zero, zero}, misaligned, zero, past(word, 0)};
}

/// The word's index in the view, for a valid location.
template <class V>
constexpr V word_index(const std::array<V, 3>& extent, const std::array<V, 3>& at) {
  return (at[2] * extent[1] + at[1]) * extent[0] + at[0];
}

/// What bufinfo and resinfo report along an axis.
template <class V>
constexpr V size_of(Layout layout, const std::array<V, 3>& extent, uint32_t axis) {
  if (layout == Layout::raw) return shift_left(extent[0], V(2));
  return extent[layout == Layout::structured ? 1 : axis];
}

/// The disputed reading `stride-wrap`: the word of a buffer that an address names, if all of its
/// arithmetic is done in bytes and modulo 2^32. Drivers differ in the unit that they count in, so
/// each access is free to wrap or not.
template <class V>
constexpr V wrapped_word(Layout layout, const V& struct_words, const Location<V>& location) {
  const V word = layout == Layout::structured ? location.at[1] * struct_words + location.at[0]
                                              : location.at[0];
  return word & V(kAllBits >> 2);
}

}  // namespace dxatom
