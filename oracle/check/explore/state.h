#pragma once

#include "oracle/check/explore/idle_iterations.h"
#include "oracle/check/explore/local_states.h"
#include "oracle/check/explore/memory_state.h"

namespace dxatom::explore {

/// A thread's part of a state.
struct ThreadState {
  const LocalState* local;
  uint32_t id;  // counted through the launch
  uint32_t group;
  SyncHistory syncs;  // up to its first pending access
  /// Words on which it let others go first. It waits until some other access comes to them.
  std::vector<WordKey> sleep_set;
  uint32_t iterations = 0;  // up to its first pending access
  IdleTrail trail;          // kept only in a state that has a history

  /// Counted from the thread's start.
  [[nodiscard]] Site site_of(const PendingAccess& pending) const {
    return {iterations + pending.site.iterations, pending.site.label, pending.site.repeat};
  }
};

struct State {
  uint32_t launch = 0;
  std::vector<ThreadState> threads;
  MemoryState words;
  /// The future depends on the path that led here, so equal states cannot be merged.
  bool has_history = false;
  /// An access was speculated on the way, so the execution may or may not be legal.
  bool speculative = false;
};

inline WordKey key_of(const BoundModule& bound, const ThreadState& thread, const Access& access) {
  return {{access.view, access.word}, bound.views[access.view].is_shared() ? thread.group : 0};
}

/// How many barriers that fence the view come before an access.
inline uint32_t interval_of(const BoundModule& bound, const ThreadState& thread,
                            const PendingAccess& pending, uint32_t view) {
  const Scope scope = group_scope(bound.views[view].resource);
  return thread.syncs.barriers[scope] + pending.syncs.barriers[scope];
}

bool may_touch(const BoundModule& bound, const ThreadState& thread, const PendingAccess& pending,
               WordKey key);
/// The thread's access that could be made on the word now, if barriers allow; or null.
const PendingAccess* ready_on(const BoundModule& bound, const ThreadState& thread, WordKey key);

}  // namespace dxatom::explore
