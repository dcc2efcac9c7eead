#pragma once

#include "oracle/check/races/analysis.h"
#include "oracle/check/symbolic/premises.h"

namespace dxatom::symbolic {

/// Prepares to refute from one thread, where following every thread's loop would take quadratic
/// time, as in a scan. A word with one writer goes through that thread's values, and `summary`,
/// once it has been narrowed to the observation, knows them without knowing how they came about.
/// Any suspect is sound; it is the first thread to leave a word unlike the serial order's. Empty if
/// that would add nothing.
std::optional<Premises> with_a_suspect(Premises premises, const BoundModule& bound,
                                       Summary& summary, const ObservedMemory& observed);

}  // namespace dxatom::symbolic
