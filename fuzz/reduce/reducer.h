#pragma once

#include <functional>

#include "fuzz/triage/probes.h"

namespace dxatom {

struct ReduceOptions {
  uint32_t runs = 1;  // of each candidate, for a failure that is flaky
  /// An access that fails by itself may break another rule there.
  bool isolates = false;
  std::function<bool()> must_stop = [] { return false; };
  /// Asked once the probes have found the culprit. If it says no, the failure is left as it is.
  std::function<bool(const dxbc::Instruction&)> is_wanted = [](const auto&) { return true; };
  /// To another fault, in an earlier reduction. Each candidate is then probed, which is slower.
  bool has_drifted = false;
};

struct Reduced {
  Failure failure;  // with the lines of its own listing, and the culprit blamed
  bool is_finished = false;
  bool has_drifted = false;  // for going on with it
};

/// The fewest instructions, threads and words that show the same fault, with no undefined behaviour
/// that `failure` does not have, and no shape that a compiler would not write.
Reduced reduce(const Reproducer& reproducer, Failure failure, const ReduceOptions& options);

}  // namespace dxatom
