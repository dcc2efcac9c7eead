#pragma once

#include "oracle/check/explore/state.h"

namespace dxatom::explore {

/// Who may make the next access to one word. Only the order on each word matters, so a search need
/// branch on just one word at a time.
struct PersistentSet {
  enum class Kind : uint8_t {
    alone,    // nothing can change what the enabled threads find: each goes, in any order
    commute,  // their updates are all that is left, and their order shows nowhere
    race,
  };

  WordKey key;
  Kind kind = Kind::race;
  std::vector<uint32_t> enabled;  // into State::threads
  uint32_t last_interval = 0;     // that commuting updates reach to
  bool has_conflicts = false;     // an access that is not ready yet could come first
  bool reads = false;
  bool runs_ahead = false;  // an enabled access is not its thread's first pending one
};

/// A set for each word that a thread can access now. Nothing if a sleeping thread never will.
std::optional<std::vector<PersistentSet>> persistent_sets(const BoundModule& bound,
                                                          const State& state, Meter& meter);

/// Whether barriers let a reordered access go now, and that could wake a thread: it writes a word
/// on which one sleeps, or gives its own thread a value.
bool can_end_a_wait(const BoundModule& bound, const State& state, const ThreadState& thread,
                    const PendingAccess& pending);

/// Whether an execution from this first state can need its own history: for a fence, or for a load
/// that may return a value that has been overwritten.
bool needs_history(const BoundModule& bound, const State& state, Meter& meter);

}  // namespace dxatom::explore
