#pragma once

#include "model/exec/outcome.h"
#include "oracle/check/observed_memory.h"

namespace dxatom {

/// Says of an open word that what was seen there has been accounted for.
using Explained = std::function<bool(Place, const Value&)>;

/// Illegal if an observed word contradicts a defined bit of `outcome`; undecided if one is open
/// but not free; else legal.
Judgement compare(const BoundModule& bound, const Outcome& outcome, const ObservedMemory& observed,
                  const Explained& explained = {});

}  // namespace dxatom
