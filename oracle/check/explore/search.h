#pragma once

#include "oracle/check/explore/explorer.h"
#include "oracle/check/races/analysis.h"

/// What the searches of a whole case and of its parts have in common.
namespace dxatom::explore {

/// Looks for an execution whose last memory `judge` calls legal. Illegal comes without grounds.
Judgement search(Explorer& explorer, const BoundModule& bound,
                 const std::function<Judgement(const MemoryState&)>& judge);

/// An observed word that the order of threads decides.
struct RacingWord {
  Place place;
  Word seen;
  uint32_t line;  // at which it was left open
};

/// In ascending order. Every record of an append view is one, since it may have moved.
std::vector<RacingWord> racing_words(const RaceAnalysis& analysis, const ObservedMemory& observed);

/// The verdict on `words` that no execution gives. It forgets each in turn, and names only those
/// without which `is_refuted` does not hold or throws LimitExceeded. `whose` follows them.
Judgement explain(const BoundModule& bound, std::vector<RacingWord> words,
                  const std::function<bool(std::span<const RacingWord>)>& is_refuted,
                  std::string_view whose = {});

}  // namespace dxatom::explore
