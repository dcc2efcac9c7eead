#include "model/ir/liveness.h"

namespace dxatom::ir {

Liveness::Liveness(const Module& module)
    : always_(module.registers.size()), live_(module.code.size() * always_.size()) {
  always_[static_cast<size_t>(kActive)] = true;
  std::vector<std::vector<Label>> predecessors(module.code.size());
  std::vector<std::pair<Label, Reg>> worklist;
  for (Label at = 0; at < module.code.size(); ++at) {
    const Instruction& each = module.code[at];
    if (each.target() != nullptr) predecessors[*each.target()].push_back(at);
    if (each.as<Jump>() == nullptr && each.as<Return>() == nullptr)
      predecessors[at + 1].push_back(at);
    if (const auto* load = each.as<ArrayLoad>()) {
      for (uint32_t i = 0; i < load->array.length; ++i) always_[size_t(load->array[i])] = true;
    }
    each.visit([&](const auto& op) {
      for (const Reg source : op.sources()) worklist.emplace_back(at, source);
    });
  }
  while (!worklist.empty()) {
    const auto [at, reg] = worklist.back();
    worklist.pop_back();
    if (is_live(at, reg)) continue;
    live_[at * always_.size() + static_cast<size_t>(reg)] = true;
    for (const Label before : predecessors[at]) {
      if (module.code[before].result() != reg) worklist.emplace_back(before, reg);
    }
  }
}

}  // namespace dxatom::ir
