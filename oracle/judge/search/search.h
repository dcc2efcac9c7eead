#pragma once

#include "oracle/judge/analysis.h"
#include "oracle/judge/sight.h"

/// Exact answers for small cases of any shape, from a search of every legal execution.
namespace dxatom::search {

/// Throws OverBudget.
Judgement judge(const Setup& setup, const Analysis& analysis, const Observation& observation,
                Budget& budget);

struct Census {
  std::vector<std::pair<Outcome, std::string>> results;  // each with its number of schedules
  std::string schedules;
  std::string gap;
};

/// Throws OverBudget.
Census census(const Setup& setup, const Analysis& analysis, Budget& budget);

}  // namespace dxatom::search
