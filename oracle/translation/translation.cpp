#include "oracle/translation/translation.h"

#include "oracle/translation/ordering.h"
#include "oracle/translation/undefined.h"

namespace dxatom::translation {

Run run(const Translation& translation, const Case& test_case, const Budget& budget) {
  const BoundModule source(translation.source, test_case.launches, test_case.bindings);
  const BoundModule target(translation.target, test_case.launches, test_case.bindings);
  Device device(target, budget);
  Run result;
  const auto add = [&](std::vector<Judgement> found) {
    std::ranges::move(found, std::back_inserter(result.violations));
  };
  for (uint32_t launch = 0; launch < target.launches.size(); ++launch) {
    const Trace trace = device.run(launch);
    // Threads are known by their numbers, which mean nothing in groups of another shape.
    if (source.module.group == target.module.group) {
      Replay replay(source, target, trace, budget);
      add(undefined_behaviour_in(replay));
      if (trace.gap.empty()) add(weak_ordering_in(replay));
    }
    if (trace.gap.empty()) continue;
    add({{.verdict = Verdict::undecided, .message = trace.gap}});
    return result;
  }
  result.observed = device.observation();
  return result;
}

Judgement gravest(Judgement of_words, std::span<const Judgement> violations,
                  const Readings& allowed) {
  const auto gravity = [](const Judgement& each) {
    const bool is_illegal = each.verdict == Verdict::illegal;
    return std::tuple(is_illegal && each.disputed.empty(), is_illegal,
                      each.verdict != Verdict::legal);
  };
  const Judgement* worst = nullptr;
  for (const Judgement& each : violations) {
    if (!allows(allowed, each.disputed) && (worst == nullptr || gravity(each) > gravity(*worst)))
      worst = &each;
  }
  // A violation says more than the wrong word that it leads to. But a register is undefined because
  // an instruction failed to write it, and it takes the word to find which.
  if (worst == nullptr || gravity(*worst) < gravity(of_words) ||
      (worst->rule == rule::kSpirvUndefinedRead && gravity(*worst) == gravity(of_words)))
    return of_words;
  Judgement chosen = *worst;
  chosen.judged = of_words.judged;
  chosen.atomics = of_words.atomics;
  return chosen;
}

}  // namespace dxatom::translation
