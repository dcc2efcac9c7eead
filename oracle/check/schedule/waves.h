#pragma once

#include "oracle/check/schedule/machine.h"

namespace dxatom::schedule {

/// A schedule like a GPU's. A wave runs in lockstep, and of its threads that have diverged, those
/// at the earliest instruction go first. Each wave runs until it must wait, and then the next.
struct Waves {
  uint32_t size = 1;
  bool descends = false;
  uint32_t most_groups = UINT32_MAX;  // a launch with more is cut short, and is the last
  bool one_group_at_a_time = false;   // so a group that waits is never relieved
};

/// Runs every launch on a new machine that pauses at every access. If they cannot end, it returns
/// the last access in a loop that waits for ever, or the end of that loop if it has none.
std::optional<ir::Label> run_in_waves(Machine& machine, const Waves& waves);

}  // namespace dxatom::schedule
