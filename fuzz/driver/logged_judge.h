#pragma once

#include "fuzz/driver/target.h"
#include "oracle/check/read_log.h"

namespace dxatom {

struct JudgedRun {
  Observation observed;
  Judgement judgement;
};

/// Runs a case with the read log, and judges each run by it.
class LoggedJudge {
 public:
  LoggedJudge(LoggedCase logged, CheckOptions options);
  LoggedJudge(const LoggedJudge&) = delete;  // its judge points into it

  /// What a target must be able to run.
  [[nodiscard]] const Case& test_case() const { return logged_.compacting; }
  [[nodiscard]] Slot slot() const { return logged_.log.slot; }
  /// The log is left out of what was observed, and of the count of words. Throws TargetError.
  [[nodiscard]] JudgedRun run(Target& target) const;

 private:
  LoggedCase logged_;
  Judge judge_;
};

}  // namespace dxatom
