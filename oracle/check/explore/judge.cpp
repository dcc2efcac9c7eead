#include <fmt/ranges.h>

#include <utility>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/explore/explorer.h"
#include "oracle/check/violation.h"

namespace dxatom::explore {
namespace {

constexpr uint64_t kExplainingWork = 1U << 18;  // for each word that an explanation might spare
constexpr size_t kExplainedWords = 256;
constexpr size_t kQuotedWords = 8;
constexpr std::string_view kNeedsFolding =
    "it is legal only if a compiler removes a dependency on a racing read, which seems to change "
    "nothing; the shader without that dependency would decide it";

std::vector<OrderedAccess> ordered_accesses(const BoundModule& bound,
                                            std::span<const Event> events) {
  const auto bits = [](const Value& value) {
    return value.is_open() ? std::nullopt : std::optional(value.word.bits);
  };
  std::map<std::pair<uint32_t, WordKey>, AccessorSet> visitors;
  for (const Event& event : events)
    visitors[{event.by.launch, event.key}].add(AccessorSet(event.by.thread));
  std::vector<OrderedAccess> order;
  for (const Event& event : events) {
    if (!visitors[{event.by.launch, event.key}].several()) continue;
    order.push_back({event.by.launch, event.by.thread, event.line, name_of(bound, event.key.place),
                     bits(event.found), bits(event.left)});
  }
  return order;
}

/// An observed word that the order of threads decides.
struct RacingWord {
  std::optional<uint32_t>* seen;
  Place place;
  uint32_t line;
};

std::vector<RacingWord> racing_words(const RaceAnalysis& analysis, Observation& observation) {
  std::vector<RacingWord> words;
  for (const FinalView& last : analysis.every_order.views) {
    for (ObservedResource& seen : observation) {
      if (seen.slot != last.view.resource.slot) continue;
      const auto add = [&](std::optional<uint32_t>& word, uint32_t index, const Value& predicted) {
        const bool moves = last.view.is_append() && index < last.words.size();
        if (word && (predicted.is_unsettled() || moves))
          words.push_back({&word, {last.index, index}, predicted.cause.line});
      };
      const auto size = static_cast<uint32_t>(last.words.size());
      for (uint32_t i = 0; i < size && !seen.data.empty(); ++i)
        add(seen.data[last.view.first_word + i], i, last.words[i]);
      if (last.counter) add(seen.counter, size, *last.counter);
    }
  }
  return words;
}

// Forgets each observed word in turn, and keeps only those without which the result is legal.
Judgement explain(const BoundModule& bound, const RaceAnalysis& analysis, Observation observation,
                  const Budget& budget) {
  std::vector<RacingWord> words = racing_words(analysis, observation);
  if (words.size() <= kExplainedWords) {
    std::erase_if(words, [&](const RacingWord& word) {
      const std::optional<uint32_t> seen = std::exchange(*word.seen, std::nullopt);
      try {
        Budget small(budget.seconds_left(), kExplainingWork);
        if (find_execution(bound, analysis.hazards, observation, small).verdict == Verdict::illegal)
          return true;
      } catch (const LimitExceeded&) {  // then the word stays
      }
      *word.seen = seen;
      return false;
    });
  }
  if (words.empty()) return undecided("no execution of the case comes to an end");
  std::vector<std::string> parts;
  for (const RacingWord& word : std::span(words).first(std::min(words.size(), kQuotedWords))) {
    parts.push_back(fmt::format("{} = {} from {}", label_of(bound, word.place), number(**word.seen),
                                bound.module.lines.name(word.line)));
  }
  if (words.size() > kQuotedWords)
    parts.push_back(fmt::format("{} more words", words.size() - kQuotedWords));
  const RacingWord& blamed = words.front();
  return illegal(bound, {.rule = rule::kNoLegalOrder,
                         .message = fmt::format("no legal execution gives {}",
                                                fmt::join(parts, " together with ")),
                         .line = blamed.line,
                         .view = blamed.place.view,
                         .place = name_of(bound, blamed.place),
                         .observed = **blamed.seen});
}

}  // namespace

Judgement find_execution(const BoundModule& bound, const Hazards& hazards,
                         const Observation& observation, Budget& budget) {
  const ObservedMemory observed(bound, observation);
  Explorer explorer(bound, hazards, budget, &observed);
  Judgement best{Verdict::illegal};
  explorer.explore([&](const Outcome& outcome, std::span<const Event> events,
                       bool speculative) -> std::optional<uint32_t> {
    Judgement judgement = compare(bound, outcome, observed);
    if (judgement.verdict == Verdict::legal && speculative)
      judgement = undecided(std::string(kNeedsFolding));
    if (judgement.verdict != Verdict::illegal) best = std::move(judgement);
    if (best.verdict != Verdict::legal) return 0;
    best.order = ordered_accesses(bound, events);
    return std::nullopt;
  });
  return best.verdict == Verdict::illegal && !explorer.incomplete.empty()
             ? undecided(explorer.incomplete)
             : best;
}

Judgement judge(const BoundModule& bound, const RaceAnalysis& analysis,
                const Observation& observation, Budget& budget) {
  const Judgement judgement = find_execution(bound, analysis.hazards, observation, budget);
  return judgement.verdict == Verdict::illegal ? explain(bound, analysis, observation, budget)
                                               : judgement;
}

}  // namespace dxatom::explore
