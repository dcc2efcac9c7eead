#pragma once

#include <map>
#include <unordered_map>

#include "model/exec/invocation.h"
#include "model/ir/liveness.h"
#include "oracle/budget.h"
#include "oracle/check/explore/digest.h"

namespace dxatom::explore {

/// The syncs that a thread has passed.
struct Syncs : SyncCounts<uint32_t> {
  uint64_t route = 0;  // a hash of the barriers, in order
  uint64_t weight = 1;

  void pass(const Fence& fence, ir::Label at);
  Syncs& operator+=(const Syncs& later);
};

/// An access that a thread has yet to make, or may have to.
struct Want {
  Access access;  // its place means nothing for a stray
  std::optional<UnresolvedAccess> unresolved;
  std::pair<uint32_t, uint32_t> site;  // laps and step
  Syncs syncs;                         // since the thread's first want
  bool certain = false;                // it will happen, and just there
  bool determined = false;             // its operands are known too
  bool ready = false;                  // and it is the first that is certain on its word

  [[nodiscard]] bool writes() const { return unresolved ? unresolved->writes() : access.writes(); }
};

/// A thread between accesses. It makes them in any order that their words and operands allow.
struct Thread {
  Registers registers;  // as they stand at its earliest want
  uint32_t next = 0;
  std::map<std::pair<uint32_t, uint32_t>, Value> ahead;  // later accesses already made, by site
  std::vector<Want> wants;                               // in program order; none once finished
  uint32_t number = 0;                                   // in the order of discovery
};

struct Move {
  const Thread* to = nullptr;  // null if an access had overtaken an earlier one to its word
  Syncs passed;
};

/// Every state that threads reach. Threads that will behave alike share one, whatever their past.
class Threads {
 public:
  Threads(const BoundModule& bound, Budget& budget);

  Move start(uint32_t launch, uint32_t thread);
  /// The thread once `want` has been made.
  const Move& after(const Thread& thread, const Want& want, const Value& result);

 private:
  class Replay;

  Move replay(const Thread& from);

  const BoundModule& bound_;
  Budget& budget_;
  ir::Liveness liveness_;
  std::unordered_map<std::string, Thread> states_;
  std::unordered_map<std::string, Move> moves_;
};

}  // namespace dxatom::explore
