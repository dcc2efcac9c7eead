#pragma once

#include "oracle/check/observed_memory.h"
#include "oracle/check/races/analysis.h"

/// Executions that are cheap to find. One that gives the result proves it legal.
namespace dxatom {

Outcome serial_outcome(const BoundModule& bound, ThreadOrder order);

/// Runs the threads one after another: ascending, and in a case of moderate size descending too.
/// Illegal only says that neither gives the result.
Judgement check_serial_orders(const BoundModule& bound, const ObservedMemory& observed);

/// Tries to overturn what a fast method has refuted, by the serial orders and, on a small case, by
/// the exact search. Throws InternalError if that succeeds.
void cross_check(const Judgement& refutation, const RaceAnalysis& analysis,
                 const Observation& observation, const Budget& budget);

}  // namespace dxatom
