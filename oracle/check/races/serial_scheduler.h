#pragma once

#include "model/exec/bound_module.h"
#include "model/exec/outcome.h"
#include "oracle/check/races/race_detector.h"

namespace dxatom {

/// Whether a launch finds an append view's records as they were left, or in any order.
enum class RecordOrder : uint8_t { kept, any };

enum class ThreadOrder : uint8_t { ascending, descending };

/// Runs every launch on a fresh detector, one thread after another. With no hazards known, that is
/// one legal execution.
Outcome run_serially(const BoundModule& bound, RaceDetector& detector, RecordOrder order,
                     ThreadOrder threads = ThreadOrder::ascending);

/// Completes the outcome of a run with what it left in each u#, which the detector then lacks.
void take_views(const BoundModule& bound, RaceDetector& detector, Outcome& outcome);

}  // namespace dxatom
