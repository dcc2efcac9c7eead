#pragma once

#include "fuzz/driver/logged_judge.h"

namespace dxatom {

/// The results of many runs of one case, beside the legal results that never came.
struct Histogram {
  struct Bin {
    uint32_t count;
    Verdict verdict;
    Prediction memory;
  };

  std::vector<Observation> seen;  // the different results, as they first came
  std::vector<Bin> bins;          // illegal ones first, then by count
  std::optional<size_t> allowed;  // legal results, if the case is small enough to list them
  Judgement worst;
};

/// With `logged`, the runs are its own, and a result has the worst verdict of those that gave it.
/// Throws TargetError.
Histogram run_repeatedly(Target& target, const Case& test_case, const Judge& judge, uint32_t runs,
                         const LoggedJudge* logged);

}  // namespace dxatom
