#include "fuzz/driver/histogram.h"

#include <algorithm>

#include "oracle/progress.h"

namespace dxatom {
namespace {

constexpr uint64_t kEnumerationWork = 1U << 22;

Prediction as_prediction(const Observation& observed) {
  Prediction memory;
  for (const ObservedResource& seen : observed) {
    ExpectedResource& resource = memory.resources.emplace_back(ExpectedResource{seen.slot});
    for (const ObservedWord word : seen.data) resource.data.push_back({word});
    if (seen.counter) resource.counter = {seen.counter};
  }
  return memory;
}

bool matches(const Prediction& legal, const Observation& observed) {
  const auto fits = [](const ExpectedWord& word, std::optional<uint32_t> seen) {
    return !word.value || word.value == seen;
  };
  return std::ranges::equal(legal.resources, observed, [&](const auto& a, const auto& b) {
    return std::ranges::equal(a.data, b.data, fits) && (!a.counter || fits(*a.counter, b.counter));
  });
}

auto badness(const Judgement& judgement) {
  const bool is_legal = judgement.verdict == Verdict::legal;
  return std::tuple(judgement.verdict == Verdict::illegal, !is_legal,
                    is_legal ? ~judgement.judged : 0);
}

}  // namespace

Histogram run_repeatedly(Target& target, const Case& test_case, const Judge& judge, uint32_t runs,
                         const LoggedJudge* logged) {
  Histogram histogram;
  auto& [distinct, bins, allowed, worst] = histogram;
  Progress progress("run", runs);
  for (uint32_t run = 0; run < runs; ++run) {
    progress.step();
    auto [observed, judgement] =
        logged != nullptr ? logged->run(target) : JudgedRun{target.execute(test_case)};
    const size_t bin = std::ranges::find(distinct, observed) - distinct.begin();
    const bool is_new = bin == distinct.size();
    if (is_new) {
      if (logged == nullptr)
        judgement = target.with_violations(judge.check(observed), judge.allowed());
      bins.push_back({0, judgement.verdict, as_prediction(observed)});
      distinct.push_back(std::move(observed));
    }
    if (is_new || logged != nullptr) {
      if (badness(judgement) > badness({bins[bin].verdict})) bins[bin].verdict = judgement.verdict;
      if (run == 0 || badness(judgement) > badness(worst)) worst = std::move(judgement);
    }
    ++bins[bin].count;
  }

  LegalResults legal = judge.outcomes(kEnumerationWork);
  if (legal.gap.empty()) allowed = legal.results.size();
  for (LegalResult& result : legal.results) {
    const auto is_match = [&](const Observation& each) { return matches(result.memory, each); };
    if (std::ranges::none_of(distinct, is_match))
      bins.push_back({0, Verdict::legal, std::move(result.memory)});
  }
  std::ranges::stable_sort(bins, std::greater(), [](const Histogram::Bin& bin) {
    return std::pair(bin.verdict == Verdict::illegal, bin.count);
  });
  return histogram;
}

}  // namespace dxatom
