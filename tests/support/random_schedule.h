#pragma once

#include <numeric>
#include <random>

#include "oracle/check/schedule/machine.h"

namespace dxatom {

/// What one random interleaving leaves, with at most `resident` threads' groups running at once.
/// Groups start in a random order. Open bits are 0.
inline Observation random_result(const Case& test_case, std::mt19937& random,
                                 uint32_t resident = 256) {
  const BoundModule bound(compile(test_case), test_case.launches, test_case.bindings);
  const ir::Liveness liveness(bound.module);
  const std::vector<bool> pauses = schedule::every_access(bound.module);
  Budget budget(1e6);
  schedule::Machine machine(bound, liveness, pauses, budget);
  const uint32_t size = bound.group_size();
  for (uint32_t launch = 0; launch < bound.launches.size(); ++launch) {
    machine.begin_launch(launch);
    std::vector<uint32_t> groups(volume(bound.grid(launch))), running;
    std::iota(groups.begin(), groups.end(), 0);
    std::shuffle(groups.begin(), groups.end(), random);
    const auto admit = [&](uint32_t group) {
      for (uint32_t i = 0; i < size; ++i) running.push_back(group * size + i);
    };
    while (!groups.empty() || !running.empty()) {
      if (!groups.empty() && running.size() < resident) {
        admit(groups.back());
        groups.pop_back();
        continue;
      }
      std::swap(running[random() % running.size()], running.back());
      const uint32_t thread = running.back();
      machine.turn(thread);
      if (!machine.can_run(thread)) running.pop_back();
      if (machine.release(thread / size)) admit(thread / size);
    }
  }
  Observation result;
  for (uint32_t index = 0; index < bound.views.size(); ++index) {
    const View& view = bound.views[index];
    if (!view.resource.is_uav()) continue;
    const std::vector<Word>& before = view.binding->data;
    ObservedResource& seen =
        result.emplace_back(ObservedResource{view.resource.slot, {before.begin(), before.end()}});
    for (uint32_t word = 0; word < view.words_with_counter(); ++word)
      (word < view.words() ? seen.data[view.first_word + word] : seen.counter) =
          machine.value({{index, word}}).word.bits;
  }
  return result;
}

}  // namespace dxatom
