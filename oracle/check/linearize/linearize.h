#pragma once

#include "oracle/check/observed_memory.h"
#include "oracle/check/races/analysis.h"

namespace dxatom::linearize {

/// Judges by what racing reads returned, where the result shows it: in a log, or in the slot that
/// a record went to. It takes near-linear time, and is undecided where the result shows too little.
///
/// A thread is a function of what it reads, so given those values each replays alone, and yields
/// its operations on each word. Atomics on one word are linearizable, so those operations must form
/// a trail from the word's first value to its last. If they cannot, and every value was read off
/// the result rather than guessed, no execution exists. If they can, and the trails also fit the
/// syncs and dependencies, they are one.
Judgement judge(const BoundModule& bound, const RaceAnalysis& analysis,
                const ObservedMemory& observed, const CheckOptions& options, const Budget& budget);

}  // namespace dxatom::linearize
