#pragma once

#include "oracle/budget.h"
#include "oracle/check/linearize/recorder.h"

namespace dxatom::linearize {

struct SlotMatching {
  bool forced = true;  // no other results could explain what was seen
  std::optional<Judgement> refutation;
};

/// Adds to the known results those of additions that threads use as indices.
///
/// If all additions on a word are equal, it gives out a known series of values, each once. Each
/// leads to a slot, and the record seen there tells which thread got it. That is a proof only if
/// every slot holds just what its owner stored: the slots do not overlap, nothing else writes them,
/// and all of them were observed. Otherwise the matching is a guess, which can show that a result
/// is legal but never that it is not.
SlotMatching match_slots(ReplayInputs& inputs, const Hazards& hazards, const Budget& budget);

}  // namespace dxatom::linearize
