#pragma once

#include "oracle/check/observed_memory.h"
#include "oracle/check/races/analysis.h"

/// Exact answers for small cases of any shape, from a search of every legal execution.
namespace dxatom::explore {

/// Throws LimitExceeded.
Judgement judge(const BoundModule& bound, const Analysis& analysis, const Observation& observation,
                Budget& budget);

struct Census {
  std::vector<std::pair<Outcome, std::string>> results;  // each with its number of schedules
  std::string schedules;
  std::string gap;
};

/// Throws LimitExceeded.
Census census(const BoundModule& bound, const Analysis& analysis, Budget& budget);

}  // namespace dxatom::explore
