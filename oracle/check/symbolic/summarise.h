#pragma once

#include "oracle/check/symbolic/memory.h"

namespace dxatom::symbolic {

/// Thread-modular symbolic execution. Each pass runs every thread once, with a variable for each
/// read that others may interfere with, and notes what the thread may do to them in turn. Passes
/// repeat until one notes nothing new. That is sound by induction over any execution, in the order
/// of its dependencies: while its reads have been among the last pass's values, its writes have
/// been among that pass's events, and so the next read is among the values too.
///
/// With `deals`, one counter is left to a Dealer where that is sound. Throws Declined and
/// LimitExceeded.
std::unique_ptr<Summary> summarise(const BoundModule& bound, const Premises& premises, bool deals,
                                   Budget& budget);

}  // namespace dxatom::symbolic
