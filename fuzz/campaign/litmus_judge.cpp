#include "fuzz/campaign/litmus_judge.h"

#include <fmt/ranges.h>

namespace dxatom {

LitmusJudge::LitmusJudge(const Litmus& test, const CheckOptions& options)
    : test_(test),
      judge_(test.instance, options),
      fenced_(test.fenced, {.timeout = options.timeout}) {}

Failure LitmusJudge::check(const Observation& dispatch, LitmusCounts& counts) const {
  constexpr size_t kMostResults = 256;  // a wrong driver may give each instance another
  Observation instance;
  for (const Binding& binding : test_.instance.bindings) {
    if (binding.slot.kind == SlotKind::uav)
      instance.push_back({binding.slot, {binding.data.begin(), binding.data.end()}});
  }
  std::map<std::vector<uint32_t>, uint64_t> results;
  std::vector<uint32_t> words;
  for (uint32_t number = 0; number < test_.instances && results.size() < kMostResults; ++number) {
    words.clear();
    for (const ObservedResource& own : instance) {
      const auto& all = std::ranges::find(dispatch, own.slot, &ObservedResource::slot)->data;
      for (size_t word = 0; word < own.data.size(); ++word)
        words.push_back(all[word * test_.instances + number].value_or(0));
    }
    ++results[words];
  }
  std::optional<Failure> worst;
  uint64_t atomics = 0;
  const auto badness = [](const Judgement& each) {
    return std::tuple(each.verdict == Verdict::illegal, each.verdict != Verdict::legal,
                      each.disputed.empty());
  };
  for (const auto& [result, count] : results) {
    for (auto next = result.begin(); ObservedResource & own : instance) {
      for (ObservedWord& word : own.data) word = *next++;
    }
    Judgement judgement = judge_.check(instance);
    counts.instances += count;
    atomics += count * judgement.atomics;
    const bool is_allowed = judgement.verdict == Verdict::legal || !judgement.disputed.empty();
    if (is_allowed && fenced_.check(instance).verdict == Verdict::illegal) {
      counts.weak[fmt::format("x={} y={} read={}", result[0], result[1],
                              fmt::join(std::span(result).subspan(2), ","))] += count;
    }
    if (!worst || badness(judgement) > badness(worst->judgement))
      worst = {test_.instance, std::move(judgement), instance};
  }
  worst->judgement.atomics = atomics;
  return std::move(*worst);
}

}  // namespace dxatom
