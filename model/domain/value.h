#pragma once

#include "model/domain/known_bits.h"
#include "model/domain/provenance.h"
#include "model/domain/value_range.h"

namespace dxatom {

using Bits = KnownBits<uint32_t>;

/// What the instruction that a defined value is traced to did with it.
enum class Role : uint8_t { none, stored, loaded, updated, returned };

/// Why a value's open bits are open; for a defined value, the access that answers for it.
struct Cause {
  uint32_t line = 0;
  Reason reason = Reason::none;
  Role role = Role::none;
  /// The open bits may be constrained in ways that the tags do not show, as by the order of
  /// threads. Without this, any value of theirs is legal.
  bool constrained = false;
  /// They wait for a racing read whose result has not been chosen yet.
  bool pending = false;

  /// A case has no samplers, and with the right one a sample could be anything.
  static Cause of(Reason reason, uint32_t line) {
    return {line, reason, Role::none, !is_undefined(reason) && reason != Reason::filtering};
  }

  friend Cause operator|(const Cause& a, const Cause& b) {
    Cause merged = b.reason > a.reason || (b.reason == a.reason && b.role > a.role) ? b : a;
    merged.constrained = a.constrained || b.constrained;
    merged.pending = a.pending || b.pending;
    return merged;
  }
};

struct Value {
  Bits word;
  Cause cause;
  uint32_t ticket = 0;  // names the racing read whose result this is, unchanged
  ValueRange range{};

  static Value known(uint32_t bits) { return {Bits(bits), {}}; }
  static Value open(const Cause& cause) { return {Bits(0, kAllBits), cause}; }
  static Value awaited(uint32_t line, uint32_t ticket = 0) {
    return {Bits(0, kAllBits), {line, Reason::order, Role::none, true, true}, ticket};
  }

  /// Drops a reason that no longer leaves any bit open.
  static Value of(const Bits& word, const Cause& cause) {
    return {word, word.open == 0 && cause.reason != Reason::none ? Cause{} : cause};
  }

  /// Becomes a known value. Building one elsewhere to copy it here would stall the hot loops.
  void settle(uint32_t bits, Cause trace = {}) {
    word = Bits(bits);
    cause = trace;
    ticket = 0;
    range = {};
  }

  [[nodiscard]] bool is_open() const { return word.open != 0; }
  /// Open, and what `admits` lets through need not be legal.
  [[nodiscard]] bool is_unsettled() const {
    return is_open() && cause.constrained && !(range.tight && is_imprecise(cause.reason));
  }
  [[nodiscard]] bool admits(uint32_t bits) const {
    return (bits & ~word.open) == word.bits && (!is_open() || !range || range.admits(bits));
  }
};

/// One of two values, where `choice` is why it is not known which.
inline Value either(const Value& a, const Value& b, const Cause& choice) {
  const Cause own = a.cause | b.cause;
  const bool same = a.word.bits == b.word.bits && a.word.open == b.word.open && a.range == b.range;
  Value merged = Value::of(either(a.word, b.word), same ? own : own | choice);
  merged.ticket = a.ticket == b.ticket ? a.ticket : 0;
  if (same) merged.range = a.range;
  return merged;
}

inline bool surely(const Bits& truth) { return truth.bits != 0; }
inline bool possibly(const Bits& truth) { return truth.highest() != 0; }

}  // namespace dxatom
