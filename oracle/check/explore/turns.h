#pragma once

#include "oracle/check/explore/state.h"

namespace dxatom::explore {

/// Who may make the next access to one word. Only the order on each word matters, so a search need
/// branch on just one word at a time.
struct Turn {
  enum class Kind : uint8_t {
    alone,    // nothing can change what the movers find: each goes, in any order
    commute,  // the movers' updates are all that is left, and their order shows nowhere
    race,
  };

  Key key;
  Kind kind = Kind::race;
  std::vector<uint32_t> movers;  // seats
  uint32_t last_window = 0;      // that commuting updates reach to
  bool has_rivals = false;       // an access that is not ready yet could come first
  bool reads = false;
};

/// A turn for each word that has movers. Empty if nothing can move, or a sleeper will never wake.
std::vector<Turn> next_turns(const BoundModule& bound, const State& state);

/// Whether an execution from this first state can need its own history: for a fence, or for a load
/// that may return a value that has been overwritten.
bool needs_history(const BoundModule& bound, const State& state);

}  // namespace dxatom::explore
