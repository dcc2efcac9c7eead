#include "model/ir/liveness.h"

#include <algorithm>

namespace dxatom {

Liveness::Liveness(const Kernel& kernel, size_t views)
    : always_(kernel.registers.size()), live_(kernel.steps.size() * always_.size()) {
  always_[fixed::kActive] = true;
  std::fill_n(always_.begin() + kernel.dropped_stores, 4 * views, true);
  std::vector<std::vector<uint32_t>> sources(kernel.steps.size());
  std::vector<std::pair<uint32_t, Register>> needs;
  for (uint32_t at = 0; at < kernel.steps.size(); ++at) {
    const Step& step = kernel.steps[at];
    if (step.kind == Step::Kind::jump || step.kind == Step::Kind::branch)
      sources[step.target].push_back(at);
    if (step.kind != Step::Kind::jump && step.kind != Step::Kind::end)
      sources[at + 1].push_back(at);
    if (step.kind == Step::Kind::array_load)
      std::fill_n(always_.begin() + step.target, 4 * step.length, true);
    for (const Register source : step.from) needs.emplace_back(at, source);
  }
  while (!needs.empty()) {
    const auto [at, needed] = needs.back();
    needs.pop_back();
    if (is_live(at, needed)) continue;
    live_[at * always_.size() + needed] = true;
    for (const uint32_t before : sources[at]) {
      if (kernel.steps[before].to != needed) needs.emplace_back(before, needed);
    }
  }
}

}  // namespace dxatom
