#pragma once

#include <bit>
#include <cstddef>
#include <cstring>

#include "model/domain/known_bits.h"
#include "model/domain/provenance.h"
#include "model/domain/value_range.h"

namespace dxatom {

using Bits = KnownBits<Word>;

/// What is known of a word in every execution: its known bits, why the others are open, and the
/// range of a float.
struct Value {
  Bits word;
  Cause cause;
  uint32_t pending_read = 0;  // names the racing read whose result this is, unchanged
  ValueRange range{};

  static Value known(Word bits) { return {Bits(bits), {}}; }
  static Value open(const Cause& cause) { return {Bits(0, kAllBits), cause}; }
  static Value awaited(uint32_t line, uint32_t pending_read = 0) {
    return {Bits(0, kAllBits), {line, Reason::order, Role::none, true, true}, pending_read};
  }

  /// Drops a reason that no longer leaves any bit open.
  static Value of(const Bits& word, const Cause& cause) {
    return {word, word.open == 0 && cause.reason != Reason::none ? Cause{} : cause};
  }

  /// Becomes a known value. Building one elsewhere to copy it here would stall the hot loops.
  void settle(Word bits, Cause trace = {}) {
    // In one store, since the load of a copy would wait for two.
    using Halves [[gnu::vector_size(16)]] = uint64_t;
    const Halves both{std::bit_cast<uint64_t>(Bits(bits)), std::bit_cast<uint64_t>(trace)};
    static_assert(offsetof(Value, pending_read) == sizeof both);
    std::memcpy(static_cast<void*>(this), &both, sizeof both);
    pending_read = 0;
    range = {};
  }

  [[nodiscard]] bool is_open() const { return word.open != 0; }
  /// Open, and what `admits` lets through need not be legal.
  [[nodiscard]] bool is_unsettled() const {
    return is_open() && cause.constrained && !(range.tight && is_imprecise(cause.reason));
  }
  [[nodiscard]] bool admits(Word bits) const {
    return (bits & ~word.open) == word.bits && (!is_open() || !range || range.admits(bits));
  }
};

/// One of two values, where `choice` is why it is not known which.
inline Value either(const Value& a, const Value& b, const Cause& choice) {
  const Cause own = a.cause | b.cause;
  const bool same = a.word.bits == b.word.bits && a.word.open == b.word.open && a.range == b.range;
  Value merged = Value::of(either(a.word, b.word), same ? own : own | choice);
  merged.pending_read = a.pending_read == b.pending_read ? a.pending_read : 0;
  if (same) merged.range = a.range;
  return merged;
}

inline bool surely(const Bits& truth) { return truth.bits != 0; }
inline bool possibly(const Bits& truth) { return truth.highest() != 0; }

}  // namespace dxatom
