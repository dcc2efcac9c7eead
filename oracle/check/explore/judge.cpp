#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/explore/search.h"

namespace dxatom::explore {
namespace {

constexpr uint64_t kExplainingWork = 1U << 18;  // for each word that an explanation might spare
constexpr uint64_t kListingWork = 1U << 20;

Judgement search_whole(const SearchSpace& space, const Observation& observation, Budget& budget) {
  const ObservedMemory observed(space.bound, observation);
  Meter meter(budget);
  Explorer explorer(space, meter, [&](Place place) { return observed.fixed_at(place); });
  return search(explorer, space.bound, [&](const MemoryState& last) {
    return compare(space.bound, last.outcome(meter), observed);
  });
}

ObservedWord& word_of(Observation& observation, const BoundModule& bound, Place place) {
  const View& view = bound.views[place.view];
  ObservedResource& seen =
      *std::ranges::find(observation, view.resource.slot, &ObservedResource::slot);
  return place.word == view.counter_word() ? seen.counter : seen.data[view.first_word + place.word];
}

/// Every result of the case, if they are few and cheap to list.
std::optional<std::vector<Outcome>> few_results(const SearchSpace& space, size_t words,
                                                const Budget& budget) try {
  Budget small(budget.seconds_left(), kListingWork);
  Meter meter(small);
  Explorer explorer(space, meter, [](Place) { return std::nullopt; });
  std::vector<Outcome> results;
  explorer.explore([&](const State& last, std::span<const Event>) {
    for (const FinalView& view : results.emplace_back(last.words.outcome(meter)).views) {
      small.hold(sizeof(Value) * view.view.words());
      meter.charge(words * view.view.binding->data.size());  // to compare it once for each word
    }
    return 0;
  });
  return explorer.incomplete.empty() ? std::optional(std::move(results)) : std::nullopt;
} catch (const LimitExceeded&) {
  return std::nullopt;
}

}  // namespace

Judgement find_execution(const BoundModule& bound, const Hazards& hazards,
                         const Observation& observation, Budget& budget) {
  return search_whole(SearchSpace(bound, hazards, budget), observation, budget);
}

Judgement judge(const BoundModule& bound, const RaceAnalysis& analysis,
                const Observation& observation, Budget& budget) {
  const SearchSpace space(bound, analysis.hazards, budget);
  const uint64_t work_before = budget.work_left();
  Judgement judgement = search_whole(space, observation, budget);
  if (judgement.verdict != Verdict::illegal) return judgement;
  const std::vector<RacingWord> words = racing_words(analysis, {bound, observation});
  Observation rest = observation;
  // After a long search, one more that lists the results is cheaper than one for each word.
  const bool was_long = work_before - budget.work_left() > kExplainingWork / 2;
  const auto results = was_long ? few_results(space, words.size(), budget) : std::nullopt;
  return explain(bound, words, [&](std::span<const RacingWord> kept) {
    for (const RacingWord& word : words) word_of(rest, bound, word.place).reset();
    for (const RacingWord& word : kept) word_of(rest, bound, word.place) = word.seen;
    if (results) {
      return std::ranges::all_of(*results, [&](const Outcome& each) {
        return compare(bound, each, {bound, rest}).verdict == Verdict::illegal;
      });
    }
    Budget small(budget.seconds_left(), kExplainingWork);
    return search_whole(space, rest, small).verdict == Verdict::illegal;
  });
}

}  // namespace dxatom::explore
