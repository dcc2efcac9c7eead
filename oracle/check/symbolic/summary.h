#pragma once

#include <map>

#include "model/exec/bound_module.h"
#include "oracle/check/observed_memory.h"
#include "oracle/check/symbolic/facts.h"
#include "oracle/check/symbolic/unrolling.h"

namespace dxatom::symbolic {

using EventId = uint32_t;  // a thread's are in program order

/// How often a loop goes round.
struct TripCount {
  Term is_entered;
  Term count;  // which is free to be 0 if it is not

  [[nodiscard]] Term times(Terms& terms) const { return terms.select(is_entered, count, kFalse); }
};

/// An access to memory that can be written.
struct Event {
  uint32_t thread = 0;  // counted through the launch
  uint32_t group = 0;
  ir::Label label = 0;
  ir::ResourceId view = 0;
  AccessKind kind = AccessKind::load;
  AtomicOp op = AtomicOp::exch;  // which a store is too; a counter's are additions
  bool writes = false;           // an atomic that can change nothing only reads
  /// It stands for any number of iterations of a loop, and its variables for those of any one.
  bool repeated = false;
  /// Of an addition that each of those makes, if a register counts them.
  std::optional<TripCount> trips;
  Term guard = kTrue;
  Term address = kFalse, compare = kFalse, value = kFalse;
  Term found = kFalse;     // the word before it
  Term variable = kFalse;  // of a racing read: `found`, or how far additions have moved the word
  /// Equal where two threads do the same from here on, for each result. 0 if that is not known.
  uint32_t continuation = 0;
  /// The events below these come before it by a sync: its thread's, and its group's.
  PerScope<EventId> fenced, barriered;

  [[nodiscard]] bool follows_by_sync(const Event& other, EventId id, Scope scope) const {
    return other.group == group && id < (other.thread == thread ? fenced : barriered)[scope];
  }
};

/// One word, for as long as threads race for it.
struct Cell {
  uint32_t word = 0;
  Term start = kFalse, end = kFalse;
  bool is_free = false;  // `end` is a variable of its own
  std::vector<EventId> writes, reads;
};

/// A view during a launch, or for one group between two barriers.
struct Region {
  static constexpr uint32_t kAll = 0xffffffff;

  uint32_t launch = 0;
  ir::ResourceId view = 0;
  uint32_t group = kAll;
  std::vector<Cell> cells;         // by word
  std::vector<EventId> scattered;  // writes through open addresses
};

struct FinalWord {
  Term value = kFalse;
  std::vector<EventId> writes;
  std::optional<EventId> scattered;  // a write to its view through an open address

  [[nodiscard]] std::optional<EventId> last_write() const {
    return writes.empty() ? scattered : writes.back();
  }
};

/// Every execution of a case at once. Each is an assignment of the variables that satisfies the
/// assumptions, though not each such assignment is an execution.
struct Summary {
  Summary(Budget& own, const Unrolling& limits)
      : budget(own), unrolling(limits), facts(terms, own) {}

  Budget& budget;
  Unrolling unrolling;
  Terms terms;
  Facts facts;
  std::vector<Event> events;
  std::vector<Region> regions;
  /// The second holds wherever the first does, or a loop would not have ended.
  std::vector<std::pair<Term, Term>> assumptions;
  std::map<Place, FinalWord> memory;  // the words of each u# that may have been written
  bool may_wrap = false;  // the reading `stride-wrap` would give some access another word
  bool has_cut_a_loop_short = false;  // one that only reads, and that could have been unrolled
  bool is_dealt = false;              // some counter's tickets were given out in ascending order
};

/// The case has something that a summary cannot cover, such as a write that may clobber.
struct Declined {};

}  // namespace dxatom::symbolic
