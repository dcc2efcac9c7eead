#pragma once

#include "oracle/judge/judge.h"

namespace dxatom {

struct LoggedCase {
  Case subject;
  ReadLog log;
};

/// The case with one more UAV, in which each thread keeps what its returning atomics and its
/// one-word loads gave it. Lines keep their numbers. Empty unless it is a single dispatch with
/// such reads, a free slot and room for the log.
std::optional<LoggedCase> with_read_log(const Case& subject);

}  // namespace dxatom
