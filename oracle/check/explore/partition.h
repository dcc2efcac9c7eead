#pragma once

#include "oracle/check/explore/search.h"

namespace dxatom::explore {

/// Threads that no others can affect, with the racing words that they alone may write.
struct Part {
  std::vector<LaunchedThread> threads;  // in ascending order, as are the words
  std::vector<RacingWord> words;
};

/// The connected components of a case's threads. A word ties all threads that may touch it, in any
/// launch, if one may write it and one may read it, or if it is among `racing`. A barrier ties its
/// group. The analysis's last run stands for every execution, so it shows what a thread may touch.
///
/// A thread that is alone and has no racing word is left out. A racing word that no thread may
/// write is left out if it kept its first value. Empty if it did not, and for a case with an append
/// view or a write that may leave a whole u# undefined. Throws LimitExceeded if the footprints are
/// large.
std::optional<std::vector<Part>> partition(const BoundModule& bound, const RaceAnalysis& analysis,
                                           std::span<const RacingWord> racing);

}  // namespace dxatom::explore
