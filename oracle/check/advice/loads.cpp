#include "oracle/check/advice/loads.h"

#include <algorithm>
#include <set>

namespace dxatom::advice {
namespace {

/// The first of these instructions that the load's result feeds and that `is_use` accepts.
template <class IsUse>
std::optional<ir::Label> first_use(const ir::Module& module, ir::Label load, ir::Label head,
                                   ir::Label end, IsUse is_use) {
  std::set<ir::Reg> fed{module.code[load].result()};
  for (ir::Label step = 1; step < end - head && !fed.empty(); ++step) {
    const ir::Label at = head + (load - head + step) % (end - head);
    const ir::Instruction& each = module.code[at];
    const bool is_fed = each.visit([&](const auto& op) {
      return std::ranges::any_of(op.sources(), [&](ir::Reg reg) { return fed.contains(reg); });
    });
    if (is_fed && is_use(each)) return at;
    fed.erase(each.result());
    if (is_fed) fed.insert(each.result());
  }
  return std::nullopt;
}

bool is_branch(const ir::Instruction& each) { return each.as<ir::Branch>() != nullptr; }

bool polls(const ir::Module& module, ir::Label load) {
  const std::vector<ir::Instruction>& code = module.code;
  const bool is_coherent = module.resources[code[load].address()->resource].coherent;
  for (ir::Label jump = load; jump < code.size(); ++jump) {
    const ir::Label* head = code[jump].target();
    if (head == nullptr || *head > load) continue;
    // A whole group polls by one of its threads, which tells the others through a g#.
    const bool has_barrier =
        std::any_of(&code[*head], &code[jump], std::mem_fn(&ir::Instruction::is_barrier));
    const auto is_use = [&](const ir::Instruction& each) {
      return is_branch(each) || (has_barrier && each.as<ir::Store>() != nullptr &&
                                 module.resources[each.address()->resource].is_shared());
    };
    if ((is_coherent || !has_barrier) && first_use(module, load, *head, jump + 1, is_use))
      return true;
  }
  return false;
}

}  // namespace

LoadUse use_of(const ir::Module& module, ir::Label load) {
  const std::vector<ir::Instruction>& code = module.code;
  const std::optional<ir::Label> branch =
      first_use(module, load, load, static_cast<ir::Label>(code.size()), is_branch);
  LoadUse use{polls(module, load), branch.has_value()};
  if (!branch) return use;
  const ir::Label last = *code[*branch].target() - 1;
  const auto* store = code[last].as<ir::Store>();
  if (store != nullptr &&
      std::none_of(&code[*branch], &code[last], std::mem_fn(&ir::Instruction::address)) &&
      std::ranges::count(code, store->value, &ir::Instruction::result) == 0 &&
      store->value >= ir::Reg{ir::kBuiltinRegisters})
    use.guarded_store = last;
  return use;
}

}  // namespace dxatom::advice
