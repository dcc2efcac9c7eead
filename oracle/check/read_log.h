#pragma once

#include "oracle/check/judge.h"

namespace dxatom {

struct LoggedCase {
  Case test_case;  // that is judged
  ReadLog log;
  /// What a driver runs in its place, so that waiting does not fill the log. It takes back the
  /// entries of iterations that achieved nothing, which leaves the log of a shorter execution of
  /// `test_case` with the same result: see log/waiting_loops.h.
  Case compacting;
};

/// The case with one more UAV, in which each thread keeps what its loads and returning atomics gave
/// it. Lines keep their numbers. Empty unless it is a compute or pixel shader of model 5.0 with
/// such reads, a free slot and room for the log.
std::optional<LoggedCase> with_read_log(const Case& test_case);

}  // namespace dxatom
