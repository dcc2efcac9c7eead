#include <fmt/ranges.h>

#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/explore/partition.h"
#include "oracle/check/violation.h"

namespace dxatom::explore {
namespace {

constexpr uint64_t kWorkOfAPart = 1U << 19;
constexpr uint64_t kWorkOfAllParts = 4 * kWorkOfAPart;
constexpr uint64_t kWorkEarnedByAThread = 1U << 11;  // once its part is found legal
constexpr size_t kNamedThreads = 8;

std::string only_these(const BoundModule& bound, std::span<const LaunchedThread> threads) {
  std::vector<std::string> names;
  for (const auto& [launch, id] : threads.first(std::min(threads.size(), kNamedThreads))) {
    names.push_back(bound.launches.size() == 1 ? std::to_string(id)
                                               : fmt::format("{} of launch {}", id, launch));
  }
  if (threads.size() > kNamedThreads)
    names.push_back(fmt::format("{} more", threads.size() - kNamedThreads));
  if (names.size() == 1) return fmt::format(", which only thread {} can affect", names[0]);
  return fmt::format(", which only threads {} and {} can affect",
                     fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

/// Searches one part after another, within an allowance of work that only success replenishes.
class PartSearch {
 public:
  PartSearch(const SearchSpace& space, const Budget& budget)
      : space_(space), budget_(budget), allowance_(std::min(kWorkOfAllParts, budget.work_left())) {}

  Verdict verdict_on(const Part& part, std::vector<OrderedAccess>* order) {
    Judgement judgement = within_allowance(part.threads, part.words);
    if (judgement.verdict != Verdict::legal) return judgement.verdict;
    allowance_ += kWorkEarnedByAThread * part.threads.size();
    if (order != nullptr)
      order->insert(order->end(), judgement.order.begin(), judgement.order.end());
    return Verdict::legal;
  }

  Judgement refutation_of(const Part& part) {
    allowance_ = kWorkOfAllParts;
    const auto is_refuted = [&](std::span<const RacingWord> kept) {
      return within_allowance(part.threads, kept).verdict == Verdict::illegal;
    };
    return explain(space_.bound, part.words, is_refuted, only_these(space_.bound, part.threads));
  }

 private:
  Judgement within_allowance(std::span<const LaunchedThread> threads,
                             std::span<const RacingWord> words) {
    if (allowance_ == 0 || budget_.seconds_left() < 0) return undecided({});
    const uint64_t work = std::min({kWorkOfAPart, allowance_, budget_.work_left()});
    Budget own(budget_.seconds_left(), work);
    try {
      Judgement judgement = search_part(threads, words, own);
      allowance_ -= work - own.work_left();
      return judgement;
    } catch (const LimitExceeded&) {
      allowance_ -= work;
      return undecided({});
    }
  }

  Judgement search_part(std::span<const LaunchedThread> threads, std::span<const RacingWord> words,
                        Budget& budget) const {
    const auto goal = [&](Place place) -> std::optional<Word> {
      const auto word = std::ranges::lower_bound(words, place, {}, &RacingWord::place);
      return word != words.end() && word->place == place ? std::optional(word->seen) : std::nullopt;
    };
    Meter meter(budget);
    Explorer explorer(space_, meter, goal, threads);
    return search(explorer, space_.bound, [&](const MemoryState& last) -> Judgement {
      meter.charge(8 * words.size());
      bool in_doubt = false;
      for (const RacingWord& word : words) {
        const Value value = last.value({word.place});
        if (!value.admits(word.seen)) return {Verdict::illegal};
        in_doubt |= value.is_unsettled();
      }
      return {in_doubt ? Verdict::undecided : Verdict::legal};
    });
  }

  const SearchSpace& space_;
  const Budget& budget_;
  uint64_t allowance_;
};

}  // namespace

Judgement judge_parts(const BoundModule& bound, const RaceAnalysis& analysis,
                      const ObservedMemory& observed, const CheckOptions& options,
                      const Budget& budget) try {
  std::optional<std::vector<Part>> parts =
      partition(bound, analysis, racing_words(analysis, observed));
  if (!parts) return undecided({});
  if (parts->size() == 1 && parts->front().threads.size() == bound.all_threads())
    return undecided({});
  std::ranges::stable_sort(*parts, {}, [](const Part& part) { return part.threads.size(); });

  Budget tables(budget.seconds_left());
  const SearchSpace space(bound, analysis.hazards, tables);
  PartSearch search(space, budget);
  std::vector<OrderedAccess> order;
  bool all_legal = true;
  for (const Part& part : *parts) {
    if (part.words.empty() && !options.wants_order) continue;
    const Verdict verdict = search.verdict_on(part, options.wants_order ? &order : nullptr);
    if (verdict == Verdict::illegal) return search.refutation_of(part);
    all_legal &= verdict == Verdict::legal;
  }
  if (!all_legal) return undecided({});
  Judgement judgement =
      compare(bound, analysis.every_order, observed, [](Place, const Value&) { return true; });
  std::ranges::stable_sort(order, {}, &OrderedAccess::launch);
  judgement.order = std::move(order);
  return judgement;
} catch (const LimitExceeded&) {
  return undecided({});
}

}  // namespace dxatom::explore
