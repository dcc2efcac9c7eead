#pragma once

#include "oracle/check/races/analysis.h"
#include "oracle/check/schedule/reservations.h"

namespace dxatom::schedule {

/// Looks for an execution that gives the observation: first among schedules like a GPU's, then with
/// the observation as the guide, and by repairing the best so far. Whatever guides it, the
/// interpreter has run the execution whole before it counts, so it can only fail to find one.
/// Throws LimitExceeded.
std::optional<Judgement> search(const RaceAnalysis& analysis, const ObservedMemory& observed,
                                const Reservations& reservations, bool wants_order, Budget& budget);

}  // namespace dxatom::schedule
