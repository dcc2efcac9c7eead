#pragma once

#include "model/domain/known_bits.h"
#include "model/exec/bound_module.h"
#include "oracle/budget.h"
#include "oracle/smt/refine/inputs.h"

namespace dxatom::smt {

using Word = KnownBits<Term>;

inline Word defined(const Term& bits) { return {bits, kFalse}; }
inline Word opened(const Term& when, const Word& word) { return {word.bits, word.open | when}; }
inline Word pick(const Term& when, const Word& a, const Word& b) {
  Word picked;
  picked.bits = choose(when, a.bits, b.bits);
  picked.open = choose(when, a.open, b.open);
  return picked;
}

/// A time is a level that the execution chooses, then the number of its event: no two are equal.
inline Term moment(const Term& level, size_t event) {
  return (level & Term(0xffc00U)) | Term(static_cast<uint32_t>(event + 1));
}
inline Term later(const Term& a, const Term& b) {
  return a.is(kFalse) ? b : b.is(kFalse) ? a : max_unsigned(a, b);
}

/// How many syncs a thread has passed.
struct Syncs {
  std::array<Term, kScopes> fences, barriers;
  Term route;  // tells sequences of barriers apart
};

/// An access to a u# or g#, which happens only for some inputs.
struct Event {
  uint32_t thread, group;
  const Step* step;
  const Resource* resource;
  Cell at;
  Term reached;  // by its thread
  Term happens;  // and its address is valid
  Term loses;    // or it makes the memory undefined
  Word compare, value;
  Syncs syncs;
  Term earliest;  // the time of the last read that it depends on
  // Unknowns. A load may find the word as it was at `sees`, before its own time.
  Term time, sees;
  Word found;

  [[nodiscard]] bool writes() const { return step->kind != Step::Kind::load; }
  [[nodiscard]] bool reads() const { return step->kind != Step::Kind::store; }
  [[nodiscard]] bool is_shared() const { return resource->slot.file == RegisterFile::shared; }
};

/// What the threads of one dispatch may do, with what they read left unknown.
struct Trace {
  std::vector<Event> events;  // by thread, in program order
  std::vector<Term> choices;  // unknowns that an execution is free to choose
  Term cut_short = kFalse;    // some loop would turn more often than it was unrolled
  Term overruns = kFalse;     // and that could matter
  Term loses_all = kFalse;
  /// No u# is taken to hold an undefined bit when it is read, which makes for far smaller formulas.
  bool memory_is_defined = false;

  Term choose_any() { return choices.emplace_back(Session::current().fresh_word()); }
};

struct Depth {
  Extent groups;
  uint32_t laps = 1;
  bool memory_is_defined = true;
};

/// Throws LimitExceeded if the trace grows too large, or meets a step that has no symbolic rule.
Trace unroll(const Compiled& shader, const Inputs& inputs, const Depth& depth,
             const Budget& budget);

}  // namespace dxatom::smt
