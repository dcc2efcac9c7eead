#pragma once

#include "model/exec/outcome.h"
#include "oracle/judge/budget.h"
#include "oracle/judge/logs/journal.h"

namespace dxatom::logs {

/// The question in hand.
struct Hearing {
  const Setup& setup;
  const Sight& sight;
  const Terms& terms;
  const Budget& budget;
};

/// Orders each contest of a pass, and holds the rest of its outcome against what was seen. Every
/// ticket that was seen must have made its operation sighted.
Judgement judge_contests(const Hearing& hearing, Journal journal, const Outcome& outcome);

}  // namespace dxatom::logs
