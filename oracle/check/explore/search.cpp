#include "oracle/check/explore/search.h"

#include <fmt/ranges.h>

#include "oracle/check/violation.h"

namespace dxatom::explore {
namespace {

constexpr size_t kExplainedWords = 256;
constexpr size_t kQuotedWords = 8;
constexpr std::string_view kNeedsFolding =
    "it is legal only if a compiler removes a dependency on a racing read, which seems to change "
    "nothing; the shader without that dependency would decide it";

std::vector<OrderedAccess> ordered_accesses(const BoundModule& bound,
                                            std::span<const Event> events) {
  std::vector<PerformedAccess> execution;
  for (const Event& each : events)
    execution.push_back(
        {each.by.launch, each.by.thread, each.line, each.key, each.found, each.left});
  return contended_accesses(bound, execution);
}

}  // namespace

Judgement search(Explorer& explorer, const BoundModule& bound,
                 const std::function<Judgement(const MemoryState&)>& judge) {
  Judgement best{Verdict::illegal};
  explorer.explore(
      [&](const State& last, std::span<const Event> events) -> std::optional<uint32_t> {
        Judgement judgement = judge(last.words);
        if (judgement.verdict == Verdict::legal && last.speculative)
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

std::vector<RacingWord> racing_words(const RaceAnalysis& analysis, const ObservedMemory& observed) {
  std::vector<RacingWord> words;
  for (const FinalView& last : analysis.every_order.views) {
    for (uint32_t word = 0; word < last.view.words_with_counter(); ++word) {
      const Place place{last.index, word};
      const std::optional<Word> seen = observed.at(place);
      if (seen && (last.at(word).is_unsettled() || !observed.fixed_at(place)))
        words.push_back({place, *seen, last.at(word).cause.line});
    }
  }
  return words;
}

Judgement explain(const BoundModule& bound, std::vector<RacingWord> words,
                  const std::function<bool(std::span<const RacingWord>)>& is_refuted,
                  std::string_view whose) {
  for (size_t next = 0; words.size() <= kExplainedWords && next < words.size();) {
    std::vector<RacingWord> fewer = words;
    fewer.erase(fewer.begin() + static_cast<ptrdiff_t>(next));
    try {
      if (is_refuted(fewer)) {
        words = std::move(fewer);
        continue;
      }
    } catch (const LimitExceeded&) {  // then the word stays
    }
    ++next;
  }
  if (words.empty()) return undecided("no execution of the case comes to an end");
  std::vector<std::string> quoted;
  for (const RacingWord& word : std::span(words).first(std::min(words.size(), kQuotedWords))) {
    quoted.push_back(fmt::format("{} = {}", label_of(bound, word.place), number(word.seen)));
    if (word.line != 0) quoted.back() += " from " + bound.module.lines.name(word.line);
  }
  if (words.size() > kQuotedWords)
    quoted.push_back(fmt::format("{} more words", words.size() - kQuotedWords));
  const RacingWord& blamed = words.front();
  return illegal(bound, {.rule = rule::kNoLegalOrder,
                         .message = fmt::format("no legal execution gives {}{}",
                                                fmt::join(quoted, " together with "), whose),
                         .line = blamed.line,
                         .view = blamed.place.view,
                         .place = name_of(bound, blamed.place),
                         .observed = blamed.seen});
}

}  // namespace dxatom::explore
