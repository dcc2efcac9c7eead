#pragma once

#include <map>
#include <unordered_map>

#include "model/exec/invocation.h"
#include "oracle/check/explore/meter.h"
#include "oracle/check/explore/search_space.h"
#include "oracle/check/explore/state_key.h"

namespace dxatom::explore {

/// The syncs that a thread has passed.
struct SyncHistory : SyncCounts<uint32_t> {
  uint64_t route = 0;  // a hash of the barriers, in order
  uint64_t weight = 1;

  void pass(const Fence& fence, ir::Label at);
  SyncHistory& operator+=(const SyncHistory& later);
};

/// One execution of an instruction. They sort in program order.
struct Site {
  uint32_t iterations = 0;
  ir::Label label = 0;
  uint32_t repeat = 0;  // behind an open branch, the iterations of a loop are not counted

  auto operator<=>(const Site&) const = default;
};

/// How an access may go before others that it seems to wait for.
enum class Reordering : uint8_t {
  none,
  past_loads,  // a load, before earlier loads of its word
  forwarded,   // a load that takes `access.value` from its thread's pending store
  /// It came out the same for every value that was tried for the pending reads, so its dependency
  /// on them may fold away. That is not proved.
  speculated,
  overwriting,  // speculated too: a store that takes the place of earlier ones to its word
};

/// An access that a thread has yet to make, or may have to.
struct PendingAccess {
  Access access;  // its place means nothing if it is unresolved
  std::optional<UnresolvedAccess> unresolved;
  Site site;                // counted from the thread's first pending access
  SyncHistory syncs;        // since the thread's first pending access
  bool certain = false;     // it will happen, and just there
  bool determined = false;  // its operands are known too
  bool ready = false;       // and it is the first that is certain on its word

  Reordering reordering = Reordering::none;

  [[nodiscard]] bool writes() const { return unresolved ? unresolved->writes() : access.writes(); }
  [[nodiscard]] bool is_speculative() const {
    return reordering == Reordering::speculated || reordering == Reordering::overwriting;
  }
};

struct MadeAccess {
  Value result;
  bool forwarded = false;
};

/// A thread between accesses. It makes them in any order that their words and operands allow.
struct LocalState {
  Registers registers;  // as they stand at its earliest pending access
  uint32_t next = 0;
  std::map<Site, MadeAccess> ahead;  // later accesses already made, by site
  /// Made by speculation, with their results. The thread has yet to come to each for certain.
  std::vector<std::pair<Access, Value>> speculated;
  std::vector<Access> overwriting;     // likewise, in place of earlier stores
  std::vector<PendingAccess> pending;  // in program order; none once finished
  uint32_t number = 0;                 // in the order of discovery

  /// Whether the accesses that it has made are just those before its first pending one.
  [[nodiscard]] bool is_in_order() const {
    return ahead.empty() && speculated.empty() && overwriting.empty();
  }
};

struct Transition {
  const LocalState* to = nullptr;  // null after an idle iteration, or an access that went too early
  SyncHistory passed;
  uint32_t iterations = 0;  // by which the sites of its accesses have gone down
};

/// Every state that threads reach. Threads that will behave alike share one, whatever their past.
class LocalStates {
 public:
  LocalStates(const SearchSpace& space, Meter& meter)
      : space_(space), meter_(meter), bound_(space.bound) {}

  Transition start(uint32_t launch, uint32_t thread);
  /// The thread once `pending` has been made.
  const Transition& after(const LocalState& thread, const PendingAccess& pending,
                          const Value& result);

  /// The accesses that may go although they are not ready.
  const std::vector<PendingAccess>& reorderings(const LocalState& thread);

 private:
  class Replay;

  Transition replay(const LocalState& from);

  const SearchSpace& space_;
  Meter& meter_;
  BoundModule bound_;  // with the tracer of the current run
  std::unordered_map<std::string, LocalState> states_;
  std::unordered_map<std::string, Transition> transitions_;
  std::unordered_map<const LocalState*, std::vector<PendingAccess>> reorderings_;
};

}  // namespace dxatom::explore
