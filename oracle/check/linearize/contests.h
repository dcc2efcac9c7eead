#pragma once

#include "model/exec/outcome.h"
#include "oracle/budget.h"
#include "oracle/check/linearize/journal.h"

namespace dxatom::linearize {

/// The question in hand.
struct Hearing {
  const BoundModule& bound;
  const ObservedMemory& observed_memory;
  const CheckOptions& options;
  const Budget& budget;
};

/// Orders each contest of a pass, and holds the rest of its outcome against what was seen. Every
/// ticket that was seen must have made its operation sighted.
Judgement judge_contests(const Hearing& hearing, Journal journal, const Outcome& outcome);

}  // namespace dxatom::linearize
