#pragma once

#include <functional>

#include "fuzz/triage/reproducer.h"

namespace dxatom {

struct ReduceOptions {
  uint32_t runs = 1;  // of each candidate, for a failure that is flaky
  /// First find the one atomic that fails alone, though it may break another rule there.
  bool isolates = false;
  std::function<bool()> must_stop;
};

/// The fewest instructions, threads and words that break the same rule, with no undefined behaviour
/// that `best` does not have. Its lines are those of its own listing.
Failure reduce(const Reproducer& reproducer, Failure best, const ReduceOptions& options);

}  // namespace dxatom
