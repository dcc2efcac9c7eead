#pragma once

#include "oracle/check/races/analysis.h"
#include "oracle/check/symbolic/premises.h"

namespace dxatom::symbolic {

/// Finds the observed words that only compare-exchanges from their first value can reach, as in a
/// hash table. Such a word never holds anything but that value and the one that was seen.
WrittenOnce find_written_once(const RaceAnalysis& analysis, const ObservedMemory& observed,
                              const Budget& budget);

}  // namespace dxatom::symbolic
