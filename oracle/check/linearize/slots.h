#pragma once

#include "oracle/budget.h"
#include "oracle/check/linearize/recorder.h"

namespace dxatom::linearize {

struct SlotReading {
  bool forced = true;  // no other results could explain what was seen
  std::optional<Judgement> refutation;
};

/// Adds to the script the results of additions that threads use as indices. For each value that a
/// counter gave out, the record at the slot that it leads to tells which thread got it.
SlotReading read_slots(Evidence& evidence, const Hazards& hazards, const Budget& budget);

}  // namespace dxatom::linearize
