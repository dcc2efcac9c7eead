#pragma once

#include "oracle/check/explore/threads.h"
#include "oracle/check/explore/words.h"

namespace dxatom::explore {

/// A thread's part of a state.
struct Seat {
  const Thread* thread;
  uint32_t who;  // counted through the launch
  uint32_t group;
  Syncs syncs;  // up to its first want
  /// Words on which it has let its turn pass. It waits until some other access comes to them.
  std::vector<Key> asleep;
};

struct State {
  uint32_t launch = 0;
  std::vector<Seat> seats;
  Words words;
  /// The future depends on the path that led here, so equal states cannot be merged.
  bool has_history = false;
};

inline Key key_of(const BoundModule& bound, const Seat& seat, const Access& access) {
  return {{access.view, access.word}, bound.views[access.view].is_shared() ? seat.group : 0};
}

/// How many barriers that fence the view come before a want.
inline uint32_t window_of(const BoundModule& bound, const Seat& seat, const Want& want,
                          uint32_t view) {
  const Scope scope = group_scope(bound.views[view].resource);
  return seat.syncs.barriers[scope] + want.syncs.barriers[scope];
}

bool may_touch(const BoundModule& bound, const Seat& seat, const Want& want, Key key);
/// The seat's want that could be made on the word now, if barriers allow; or null.
const Want* ready_on(const BoundModule& bound, const Seat& seat, Key key);

}  // namespace dxatom::explore
