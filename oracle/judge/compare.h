#pragma once

#include "model/exec/analysis.h"
#include "oracle/judge/judge.h"

namespace dxatom {

/// Illegal if an observed word contradicts a defined bit of `outcome`; undecided if one is open
/// but not free; else legal. Throws InputError if the observation has another shape.
Judgement compare(const Program& program, const Outcome& outcome, const Observation& observation);

}  // namespace dxatom
