#pragma once

#include <random>

#include "oracle/check/schedule/trial.h"

/// Greedy schedulers. Each runs every launch on a new machine, and returns false if it gets stuck.
namespace dxatom::schedule {

/// Runs each thread for as long as the guide allows. Where a thread's write is contradicted, the
/// thread that would have made the one that was seen goes next, so most cases take linear time.
bool run_thread_by_thread(Machine& machine, const Guide& guide, std::mt19937* shuffle);

/// Tries every thread before each access, and makes the one that the guide speaks for most.
bool run_access_by_access(Machine& machine, const Guide& guide, std::mt19937& random);

}  // namespace dxatom::schedule
