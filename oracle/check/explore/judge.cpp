#include <fmt/format.h>

#include <utility>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explorer.h"
#include "oracle/check/explore/search.h"
#include "oracle/check/verdicts.h"

namespace dxatom::explore {
namespace {

constexpr uint64_t kExplainingWork = 1U << 18;  // for each word that an explanation might spare
constexpr size_t kExplainedWords = 256;
constexpr size_t kQuotedWords = 8;

std::vector<Event> events_of(const BoundModule& bound, std::span<const Deed> deeds) {
  const auto bits = [](const Value& value) {
    return value.is_open() ? std::nullopt : std::optional(value.word.bits);
  };
  std::map<std::pair<uint32_t, Key>, AccessorSet> visitors;
  for (const Deed& deed : deeds)
    visitors[{deed.actor.launch, deed.key}].add(AccessorSet(deed.actor.thread));
  std::vector<Event> events;
  for (const Deed& deed : deeds) {
    if (!visitors[{deed.actor.launch, deed.key}].several()) continue;
    events.push_back({deed.actor.launch, deed.actor.thread, deed.line,
                      name_of(bound, deed.key.place), bits(deed.found), bits(deed.left)});
  }
  return events;
}

/// Illegal here has no grounds yet.
Judgement seek(const BoundModule& bound, const Hazards& hazards, const Observation& observation,
               Budget& budget) {
  const ObservedMemory observed_memory(bound, observation);
  Explorer explorer(bound, hazards, budget, &observed_memory);
  Judgement best{Verdict::illegal};
  explorer.explore(
      [&](const Outcome& outcome, std::span<const Deed> deeds) -> std::optional<uint32_t> {
        Judgement judgement = compare(bound, outcome, observed_memory);
        if (judgement.verdict != Verdict::illegal) best = std::move(judgement);
        if (best.verdict != Verdict::legal) return 0;
        best.order = events_of(bound, deeds);
        return std::nullopt;
      });
  return best.verdict == Verdict::illegal && !explorer.gap.empty() ? undecided(explorer.gap) : best;
}

/// An observed word that the order of threads decides.
struct Clue {
  std::optional<uint32_t>* seen;
  Place place;
  uint32_t line;
};

std::vector<Clue> clues_in(const Analysis& analysis, Observation& observation) {
  std::vector<Clue> clues;
  for (const FinalView& last : analysis.every_order.views) {
    for (ObservedResource& seen : observation) {
      if (seen.slot != last.view.resource.slot) continue;
      const auto add = [&](std::optional<uint32_t>& word, uint32_t index, const Value& promise) {
        const bool moves = last.view.is_append() && index < last.words.size();
        if (word && (promise.is_unsettled() || moves))
          clues.push_back({&word, {last.index, index}, promise.cause.line});
      };
      const auto words = static_cast<uint32_t>(last.words.size());
      for (uint32_t i = 0; i < words && !seen.data.empty(); ++i)
        add(seen.data[last.view.first_word + i], i, last.words[i]);
      if (last.counter) add(seen.counter, words, *last.counter);
    }
  }
  return clues;
}

// Forgets each observed word in turn, and keeps only those without which the result is legal.
Judgement explain(const BoundModule& bound, const Analysis& analysis, Observation observation,
                  const Budget& budget) {
  std::vector<Clue> clues = clues_in(analysis, observation);
  if (clues.size() <= kExplainedWords) {
    std::erase_if(clues, [&](const Clue& clue) {
      const std::optional<uint32_t> seen = std::exchange(*clue.seen, std::nullopt);
      try {
        Budget small(budget.seconds_left(), kExplainingWork);
        if (seek(bound, analysis.hazards, observation, small).verdict == Verdict::illegal)
          return true;
      } catch (const LimitExceeded&) {  // then the word stays
      }
      *clue.seen = seen;
      return false;
    });
  }
  if (clues.empty()) return undecided("no execution of the case comes to an end");
  std::vector<std::string> parts;
  for (const Clue& clue : std::span(clues).first(std::min(clues.size(), kQuotedWords))) {
    parts.push_back(fmt::format("{} = {} from line {}", name_of(bound, clue.place),
                                number(**clue.seen), clue.line));
  }
  if (clues.size() > kQuotedWords)
    parts.push_back(fmt::format("{} more words", clues.size() - kQuotedWords));
  const Clue& blamed = clues.front();
  return illegal(bound, {.rule = "no_legal_order",
                         .message = fmt::format("no legal execution gives {}",
                                                fmt::join(parts, " together with ")),
                         .line = blamed.line,
                         .view = blamed.place.view,
                         .place = name_of(bound, blamed.place),
                         .observed = **blamed.seen});
}

}  // namespace

Judgement judge(const BoundModule& bound, const Analysis& analysis, const Observation& observation,
                Budget& budget) {
  const Judgement judgement = seek(bound, analysis.hazards, observation, budget);
  return judgement.verdict == Verdict::illegal ? explain(bound, analysis, observation, budget)
                                               : judgement;
}

}  // namespace dxatom::explore
