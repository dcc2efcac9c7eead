#pragma once

#include "oracle/check/observed_memory.h"
#include "oracle/check/races/analysis.h"

namespace dxatom::linearize {

/// Judges by what racing reads returned, where the result shows it: in a log, or in the slot that
/// a record went to. Given those values each thread replays alone, and each word's operations must
/// chain. It takes near-linear time, and is undecided where the result shows too little.
Judgement judge(const BoundModule& bound, const Analysis& analysis,
                const ObservedMemory& observed_memory, const CheckOptions& options,
                const Budget& budget);

}  // namespace dxatom::linearize
