#pragma once

#include <map>

#include "model/case.h"

/// Which iterations of a shader's loops a log may leave out. Both kinds only read memory, so a
/// legal execution stays legal, with the same result, when they are cut out of it.
namespace dxatom::read_log {

struct WaitingLoop {
  /// The components of r#, as 4 * number + component, that one iteration may hand to the next. An
  /// iteration that changes neither these nor memory is idle, as in explore/idle_iterations.h.
  std::vector<uint32_t> carried;
  /// A compare-exchange that is retried. It is the only access of an iteration in which it fails,
  /// its address stays, and all that such an iteration hands on follows from its result. So two
  /// failures in a row lead to the state that the first would have, had it found what the second
  /// did, provided that it would have failed on that too.
  std::optional<size_t> retried;
};

/// By the index of its `loop`, as is `retried`. A loop that several calls reach is left out.
std::map<size_t, WaitingLoop> waiting_loops(const Case& test_case);

}  // namespace dxatom::read_log
