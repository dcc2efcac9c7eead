#pragma once

#include "fuzz/report/statistics.h"
#include "fuzz/triage/reproducer.h"

namespace dxatom {

/// Judges each instance of a dispatch as the one instance that it is a copy of. That is sound since
/// instances share no word, so each one's part of a legal execution is a legal execution of its
/// own.
class LitmusJudge {
 public:
  /// It points into the test.
  LitmusJudge(const Litmus& test, const CheckOptions& options);

  /// Of an illegal instance if there is one, with that instance as its case; else of any.
  Failure check(const Observation& dispatch, LitmusCounts& counts) const;

 private:
  const Litmus& test_;
  Judge judge_, fenced_;
};

}  // namespace dxatom
