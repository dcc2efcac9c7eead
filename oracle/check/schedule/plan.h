#pragma once

#include "oracle/check/schedule/machine.h"

namespace dxatom::schedule {

/// Whose turn it is to make a contended access.
struct Turn {
  uint32_t launch, thread;
};

using Plan = std::vector<Turn>;

/// The turns that the machine has taken so far.
Plan plan_of(const Machine& machine, const std::vector<bool>& is_contended);

/// Runs every launch on a new machine that pauses at `is_contended`. A turn that comes too early,
/// as a barrier is in the way, is taken once it can be; one too many is dropped; and threads that
/// need more take them last. False if some thread then waits for ever.
bool follow(Machine& machine, const std::vector<bool>& is_contended, const Plan& plan);

}  // namespace dxatom::schedule
