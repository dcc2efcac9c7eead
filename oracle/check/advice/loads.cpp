#include "oracle/check/advice/loads.h"

#include <algorithm>
#include <set>

namespace dxatom::advice {
namespace {

bool reads_any(const ir::Instruction& each, const std::set<ir::Reg>& registers) {
  return each.visit([&](const auto& op) {
    return std::ranges::any_of(op.sources(), [&](ir::Reg reg) { return registers.contains(reg); });
  });
}

/// Unlike a constant.
bool is_computed(const ir::Module& module, ir::Reg reg) {
  return reg < ir::Reg{ir::kBuiltinRegisters} ||
         std::ranges::count(module.code, reg, &ir::Instruction::result) != 0;
}

/// The first of these instructions that the load's result feeds and that `is_use` accepts.
template <class IsUse>
std::optional<ir::Label> first_use(const ir::Module& module, ir::Label load, ir::Label head,
                                   ir::Label end, IsUse is_use) {
  std::set<ir::Reg> fed{module.code[load].result()};
  for (ir::Label step = 1; step < end - head && !fed.empty(); ++step) {
    const ir::Label at = head + (load - head + step) % (end - head);
    const ir::Instruction& each = module.code[at];
    const bool is_fed = reads_any(each, fed);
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

/// What lets the one operand that is `fed` through a select or an and.
std::optional<ir::Condition> mask_in(const ir::IntArith& arith, const std::set<ir::Reg>& fed) {
  const auto [a, b, c] = arith.operands;
  if (arith.op == IntOp::and_ && fed.contains(a) != fed.contains(b))
    return ir::Condition{fed.contains(a) ? b : a};
  if (arith.op != IntOp::select || fed.contains(a) || fed.contains(b) == fed.contains(c))
    return std::nullopt;
  return ir::Condition{a, fed.contains(b)};
}

std::optional<ir::Condition> mask_of(const ir::Module& module, const ir::Liveness& liveness,
                                     ir::Label load) {
  std::set<ir::Reg> fed{module.code[load].result()}, written = fed;
  for (ir::Label at = load + 1;
       at + 1 < module.code.size() && !fed.empty() && module.code[at].target() == nullptr; ++at) {
    const ir::Instruction& each = module.code[at];
    const bool is_fed = reads_any(each, fed);
    if (is_fed && each.address() != nullptr) break;
    const auto* arith = each.as<ir::IntArith>();
    const auto mask = is_fed && arith != nullptr ? mask_in(*arith, fed) : std::nullopt;
    std::erase_if(
        fed, [&](ir::Reg reg) { return reg == each.result() || !liveness.is_live(at + 1, reg); });
    if (mask && fed.empty() && !written.contains(mask->value) && is_computed(module, mask->value))
      return mask;
    if (is_fed) fed.insert(each.result());
    written.insert(each.result());
  }
  return std::nullopt;
}

}  // namespace

std::map<ir::Label, ir::Condition> masks_of_loads(const ir::Module& module,
                                                  const ir::Liveness& liveness) {
  std::map<ir::Label, ir::Condition> masks;
  for (ir::Label at = 0; at < module.code.size(); ++at) {
    const auto mask =
        module.code[at].as<ir::Load>() != nullptr ? mask_of(module, liveness, at) : std::nullopt;
    if (mask) masks[at] = *mask;
  }
  return masks;
}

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
      !is_computed(module, store->value))
    use.guarded_store = last;
  return use;
}

}  // namespace dxatom::advice
