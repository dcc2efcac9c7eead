#pragma once

#include "oracle/check/judge.h"

namespace dxatom {

struct LoggedCase {
  Case test_case;
  ReadLog log;
};

/// The case with one more UAV, in which each thread keeps what its returning atomics and its
/// one-word loads gave it. Lines keep their numbers. Empty unless it is a single dispatch with
/// such reads, a free slot and room for the log.
std::optional<LoggedCase> with_read_log(const Case& test_case);

}  // namespace dxatom
