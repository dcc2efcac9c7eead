#pragma once

#include "oracle/budget.h"
#include "oracle/smt/refine/inputs.h"

namespace dxatom::smt {

using SymbolicBits = KnownBits<Term>;

inline SymbolicBits defined(const Term& bits) { return {bits, kFalse}; }
inline SymbolicBits pick(const Term& when, const SymbolicBits& a, const SymbolicBits& b) {
  SymbolicBits picked;
  picked.bits = choose(when, a.bits, b.bits);
  picked.open = choose(when, a.open, b.open);
  return picked;
}

/// A time is a level that the execution chooses, then the number of its event: no two are equal.
inline Term timestamp(const Term& level, size_t event) {
  return (level & Term(0xffc00U)) | Term(static_cast<uint32_t>(event + 1));
}
inline Term later(const Term& a, const Term& b) {
  return a.is(kFalse) ? b : b.is(kFalse) ? a : max_unsigned(a, b);
}

/// An access to a u# or g#, which happens only for some inputs.
struct Event {
  ThreadId by;
  AccessKind kind;
  AtomicOp op = AtomicOp::exch;  // which a store is too
  const Resource* resource;
  Position at;
  Term reached;   // by its thread
  Term happens;   // and its address is valid
  Term clobbers;  // or it makes the resource undefined
  SymbolicBits compare, value;
  SyncCounts<Term> syncs;
  Term earliest;  // the time of the last read that it depends on
  // Unknowns. A load may find the word as it was at `sees`, before its own time.
  Term time, sees;
  SymbolicBits found;

  [[nodiscard]] bool writes() const { return kind != AccessKind::load; }
  [[nodiscard]] bool reads() const { return kind != AccessKind::store; }
  [[nodiscard]] bool is_shared() const { return resource->is_shared(); }
};

/// What the threads of one dispatch may do, with what they read left unknown.
struct Trace {
  std::vector<Event> events;  // by thread, in program order
  std::vector<Term> choices;  // unknowns that an execution is free to choose
  Term cut_short = kFalse;    // some loop would iterate more often than it was unrolled
  Term overruns = kFalse;     // and that could matter
  Term clobbers_all = kFalse;
  std::map<std::string_view, Term> violates;  // by the text of an ir::Assumption
  uint32_t threads = 1;
  /// No u# is taken to hold an undefined bit when it is read, which makes for far smaller formulas.
  bool memory_is_defined = false;

  Term choose_any() { return choices.emplace_back(Session::current().fresh_word()); }
};

struct UnrollBounds {
  Extent groups;
  uint32_t iterations = 1;
  bool memory_is_defined = true;
  bool is_anywhere = false;  // as in EquivOptions
};

/// Throws LimitExceeded if the trace grows too large, and Unsupported at an instruction that has no
/// symbolic rule.
Trace unroll(const ir::Module& shader, const Inputs& inputs, const UnrollBounds& bounds,
             const Budget& budget);

}  // namespace dxatom::smt
