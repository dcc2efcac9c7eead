#pragma once

#include "model/exec/outcome.h"
#include "oracle/budget.h"
#include "oracle/check/linearize/history.h"

namespace dxatom::linearize {

/// What is asked of the linearizer.
struct Query {
  const BoundModule& bound;
  const ObservedMemory& observed;
  const CheckOptions& options;
  const Budget& budget;
};

/// Orders the operations on each word, and holds the rest of its outcome against what was seen.
/// Every pending read that was seen must be marked as observed in the history.
Judgement check_coherence(const Query& query, History history, const Outcome& outcome);

}  // namespace dxatom::linearize
