#pragma once

#include "model/exec/outcome.h"
#include "oracle/judge/sight.h"

namespace dxatom {

/// Illegal if an observed word contradicts a defined bit of `outcome`; undecided if one is open
/// but not free; else legal.
Judgement compare(const Setup& setup, const Outcome& outcome, const Sight& sight);

}  // namespace dxatom
