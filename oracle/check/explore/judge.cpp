#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/explore/search.h"

namespace dxatom::explore {
namespace {

constexpr uint64_t kExplainingWork = 1U << 18;  // for each word that an explanation might spare

Judgement search_whole(const SearchSpace& space, const Observation& observation, Budget& budget) {
  const ObservedMemory observed(space.bound, observation);
  Meter meter(budget);
  Explorer explorer(space, meter, [&](Place place) { return observed.fixed_at(place); });
  return search(explorer, space.bound, [&](const MemoryState& last) {
    return compare(space.bound, last.outcome(meter), observed);
  });
}

std::optional<Word>& word_of(Observation& observation, const BoundModule& bound, Place place) {
  const View& view = bound.views[place.view];
  ObservedResource& seen =
      *std::ranges::find(observation, view.resource.slot, &ObservedResource::slot);
  return place.word == view.counter_word() ? seen.counter : seen.data[view.first_word + place.word];
}

}  // namespace

Judgement find_execution(const BoundModule& bound, const Hazards& hazards,
                         const Observation& observation, Budget& budget) {
  return search_whole(SearchSpace(bound, hazards, budget), observation, budget);
}

Judgement judge(const BoundModule& bound, const RaceAnalysis& analysis,
                const Observation& observation, Budget& budget) {
  const SearchSpace space(bound, analysis.hazards, budget);
  Judgement judgement = search_whole(space, observation, budget);
  if (judgement.verdict != Verdict::illegal) return judgement;
  const std::vector<RacingWord> words = racing_words(analysis, {bound, observation});
  Observation rest = observation;
  return explain(bound, words, [&](std::span<const RacingWord> kept) {
    for (const RacingWord& word : words) word_of(rest, bound, word.place).reset();
    for (const RacingWord& word : kept) word_of(rest, bound, word.place) = word.seen;
    Budget small(budget.seconds_left(), kExplainingWork);
    return search_whole(space, rest, small).verdict == Verdict::illegal;
  });
}

}  // namespace dxatom::explore
