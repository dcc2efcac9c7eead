#pragma once

#include "model/domain/known_bits.h"
#include "model/semantics/addressing.h"

/// What one access does, given its address: bounds, inactive lanes and clobbered memory.
namespace dxatom {

enum class AccessKind : uint8_t { load, store, atomic };

/// A write that is neither performed nor clobbers is dropped. A load that is neither performed nor
/// undefined gives 0.
template <class V>
struct AccessEffect {
  V performed;  // on the word at its location
  V clobbers;   // it makes its resource undefined: see Clobbers::resource
  V undefined;  // its result is
};

/// 22.4.8 to 22.4.13 and 22.17.8 to 22.17.28. A helper or discarded pixel is not `active` (16.13).
template <class V>
[[gnu::always_inline]] constexpr AccessEffect<V> effect_of(AccessKind kind, OutOfBounds bounds,
                                                           const Location<V>& location,
                                                           const V& active) {
  const V unchecked = location.misaligned | location.past_struct |
                      (bounds == OutOfBounds::undefined ? location.outside : V(0));
  const V performed = active & location.valid();
  if (kind == AccessKind::load) return {performed, V(0), ~active | unchecked};
  return {performed, active & unchecked, ~performed};
}

/// A compiler may answer a load with the value just stored at its address, even if that store was
/// dropped (22.19.2). The load is then undefined, rather than 0.
template <class V>
constexpr V may_forward(bool forwardable, const V& same_address, const V& sync_between) {
  return forwardable ? same_address & ~sync_between : V(0);
}

/// How much memory a write leaves open, for the rest of its launch.
enum class Clobbers : uint8_t {
  nothing,
  words,       // those that its open address may name
  resource,    // every word, and for a g# every other g# of the group too
  everything,  // every u# and g#, and alone of the four, the counters
};

/// Whether a write to `target` leaves words of `other` open.
inline bool reaches(Clobbers clobbers, const Resource& target, const Resource& other) {
  if (clobbers == Clobbers::everything) return other.is_writable();
  return target.slot == other.slot ||
         (clobbers == Clobbers::resource && target.is_shared() && other.is_shared());
}

constexpr bool reaches_counters(Clobbers clobbers) { return clobbers == Clobbers::everything; }

/// A read of a cb# or an x#. If it is neither performed nor undefined, it gives 0.
template <class W>
struct IndexedRead {
  W performed;
  W undefined;
};

/// 7.5: 0 past the buffer that is bound, and undefined between the declared size and that one.
/// Sizes are in words. An index with open bits names no one vector.
template <class W>
constexpr IndexedRead<W> constant_read(const KnownBits<W>& index, uint32_t component,
                                       const W& bound_words, uint32_t declared_words) {
  const W bound = less_unsigned(index.bits, shift_right(bound_words + W(3 - component), W(2)));
  const W named = equal(index.open, W(0)) & less_unsigned(index.bits, W(declared_words / 4));
  return {bound & named, bound & ~named};
}

/// 7.3: undefined past the array, or through an index with open bits.
template <class W>
constexpr IndexedRead<W> array_read(const KnownBits<W>& index, uint32_t length) {
  const W named = equal(index.open, W(0)) & less_unsigned(index.bits, W(length));
  return {named, ~named};
}

/// 7.3 puts no limit on what a write past an x# damages, so it clobbers everything.
template <class V>
constexpr V overruns_array(const V& index, uint32_t length) {
  return ~less_unsigned(index, V(length));
}

}  // namespace dxatom
