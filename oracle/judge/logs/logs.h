#pragma once

#include "oracle/judge/analysis.h"
#include "oracle/judge/sight.h"

namespace dxatom::logs {

/// Judges by what racing reads returned, where the result shows it: in a log, or in the slot that
/// a record went to. Given those values each thread replays alone, and each word's operations must
/// chain. It takes near-linear time, and is undecided where the result shows too little.
Judgement judge(const Setup& setup, const Analysis& analysis, const Sight& sight,
                const Terms& terms, const Budget& budget);

}  // namespace dxatom::logs
