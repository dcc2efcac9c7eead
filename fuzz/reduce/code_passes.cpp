#include <algorithm>
#include <bit>

#include "fuzz/reduce/passes.h"
#include "fuzz/triage/blame.h"
#include "model/dxbc/builder.h"

namespace dxatom::passes {
namespace {

using dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::OperandRole, dxbc::RegisterFile;
using Code = std::vector<Instruction>;

int nesting(Opcode opcode) {
  using enum Opcode;
  if (opcode == if_ || opcode == loop || opcode == switch_) return 1;
  return opcode == endif || opcode == endloop || opcode == endswitch ? -1 : 0;
}

/// What must go for the block that opens at `first` to leave only its body, in order.
std::vector<size_t> brackets_of(const Code& code, size_t first) {
  std::vector<size_t> brackets{first};
  size_t at = first + 1;
  for (int depth = 1; (depth += nesting(code[at].opcode)) > 0; ++at) {
    if (depth == 1 && code[first].opcode == Opcode::loop && code[at].opcode == Opcode::breakc)
      brackets.push_back(at);
  }
  brackets.push_back(at);
  return brackets;
}

bool mentions(const std::vector<Operand>& operands, dxbc::Register reg) {
  for (const Operand& operand : operands) {
    const auto in_index = [&](const dxbc::Index& index) { return mentions(index.relative, reg); };
    if (operand.reg() == reg || std::ranges::any_of(operand.indices, in_index)) return true;
  }
  return false;
}

bool is_used(const Code& code, dxbc::Register reg) {
  return std::ranges::any_of(code, [&](const Instruction& each) {
    return !info(each.opcode).declares() && mentions(each.operands, reg);
  });
}

/// Whether the register is no part of what links the stage to its neighbours.
bool is_optional(dxbc::Register reg) {
  using enum RegisterFile;
  constexpr std::array kSystemValues{thread_id,        group_id,      id_in_group,
                                     flat_id_in_group, coverage_in,   inner_coverage,
                                     depth_at_least,   depth_at_most, stencil_out};
  return reg.slot() || std::ranges::count(kSystemValues, reg.file) > 0;
}

/// A guess at what a source operand is when it is read, 0 where threads differ. The model makes it:
/// the shader is run with a store of the operand to a view of its own.
std::optional<Operand> as_literal(Case test_case, size_t at, const Operand& operand) try {
  constexpr uint32_t kSpareSlot = 63;
  Code& code = test_case.program.instructions;
  if (test_case.program.has_ranges() || is_used(code, {RegisterFile::uav, kSpareSlot}))
    return std::nullopt;
  const dxbc::Arg probe(RegisterFile::uav, {kSpareSlot});
  code.insert(code.begin() + static_cast<ptrdiff_t>(at),
              make_instruction(Opcode::store_raw, {probe, 0, operand}));
  code.insert(code.begin(), make_instruction(Opcode::dcl_uav_raw, {probe}));
  test_case.level = dxbc::FeatureLevel::level_11_1;
  test_case.bindings.push_back({{SlotKind::uav, kSpareSlot}, std::vector<uint32_t>(4)});
  const Prediction prediction = Judge(test_case, {.timeout = 1}).quick_prediction();
  std::vector<uint32_t> words(operand.selection == dxbc::Selection::swizzle ? 4 : 1);
  for (size_t i = 0; i < words.size(); ++i)
    words[i] = prediction.resources[0].data[i].value.value_or(0);
  return dxbc::literal(words);
} catch (const std::runtime_error&) {  // which an InternalError is not
  return std::nullopt;
}

/// The result becomes 0, so that what uses it stays defined.
Instruction without_effect(const Instruction& atomic) {
  if (info(atomic.opcode).destinations == 0) return {Opcode::nop};
  return make_instruction(Opcode::mov, {atomic.operands[0], 0});
}

}  // namespace

void isolate_atomic(const Case& best, const Accept& accept) {
  // If the atomics fail without the plain stores, it is they that a report should be about.
  Case bare = best;
  std::erase_if(bare.program.instructions, [](const Instruction& each) {
    return info(each.opcode).has(OperandRole::stored_memory);
  });
  accept(std::move(bare));
  // First all atomics but one are removed, then one at a time.
  for (const bool keeps_one : {true, false}) {
    for (size_t at = 0; at < best.program.instructions.size(); ++at) {
      if (!is_atomic(best.program.instructions[at].opcode)) continue;
      Case smaller = best;
      Code& code = smaller.program.instructions;
      for (size_t i = 0; i < code.size(); ++i) {
        if (is_atomic(code[i].opcode) && (i == at) != keeps_one) code[i] = without_effect(code[i]);
      }
      accept(std::move(smaller));
    }
  }
}

// As in delta debugging, in ever shorter spans. A block gives up its brackets and keeps its body.
void remove_instructions(const Case& best, const Accept& accept) {
  const Code& code = best.program.instructions;
  for (size_t span = std::bit_floor(code.size()); span > 0; span /= 2) {
    for (size_t end = code.size(), first = 0; end > 0; end = std::min(first, code.size())) {
      first = end - std::min(end, span);
      std::vector<size_t> gone;
      for (size_t at = first; at < end; ++at) {
        if (!is_boilerplate(code[at]) && (span == 1 || nesting(code[at].opcode) == 0))
          gone.push_back(at);
      }
      if (span == 1 && nesting(code[first].opcode) > 0) gone = brackets_of(code, first);
      if (gone.empty()) continue;
      Case smaller = best;
      Code& rest = smaller.program.instructions;
      for (auto at = gone.rbegin(); at != gone.rend(); ++at)
        rest.erase(rest.begin() + static_cast<ptrdiff_t>(*at));
      accept(std::move(smaller));
    }
  }
}

void fold_operands(const Case& best, const Accept& accept) {
  using enum OperandRole;
  const Code& code = best.program.instructions;
  for (size_t at = code.size(); at-- > 0;) {
    const auto roles = info(code[at].opcode).operands();
    for (size_t i = 0; i < roles.size(); ++i) {
      if (!is_one_of(roles[i], {scalar_source, unsigned_source, signed_source, untyped_source}) ||
          code[at].operands[i].file == RegisterFile::literal)
        continue;
      const std::optional<Operand> value = as_literal(best, at, code[at].operands[i]);
      if (!value) continue;
      Case simpler = best;
      simpler.program.instructions[at].operands[i] = *value;
      accept(std::move(simpler));
    }
  }
}

void remove_declarations(const Case& best, const Accept& accept) {
  const Code& code = best.program.instructions;
  Case smaller = best;
  smaller.program.instructions.clear();
  for (Instruction each : code) {
    if (each.opcode == Opcode::dcl_temps) {
      uint32_t& temps = each.words[0];
      while (temps > 0 && !is_used(code, {RegisterFile::temp, temps - 1})) --temps;
      if (temps == 0) continue;
    } else if (info(each.opcode).declares() && !each.operands.empty()) {
      const dxbc::Register reg = each.operands[0].reg();
      if (!best.program.has_ranges() && is_optional(reg) && !is_used(code, reg)) {
        std::erase_if(smaller.bindings, [&](const Binding& of) { return of.slot == reg.slot(); });
        continue;
      }
    }
    smaller.program.instructions.push_back(std::move(each));
  }
  accept(std::move(smaller));
}

void remove_flags(const Case& best, const Accept& accept) {
  using namespace dxbc::control;
  Case plainer = best;
  const dxbc::Declarations declared = validate(best);
  Code& code = plainer.program.instructions;
  std::erase_if(code, [](const Instruction& each) {
    return each.opcode == Opcode::dcl_global_flags && each.controls == kRefactoringAllowed;
  });
  const bool counts =
      std::ranges::any_of(code, [](const Instruction& each) { return uses_counter(each.opcode); });
  for (Instruction& each : code) {
    const dxbc::OpcodeInfo& opcode = info(each.opcode);
    if (opcode.has(OperandRole::binding) && each.operands[0].file == RegisterFile::uav)
      each.controls &= ~(kCoherent | (counts ? 0 : kOrderPreservingCounter));
    if (opcode.category != dxbc::Category::atomic || best.program.has_ranges()) continue;
    std::vector<uint32_t>& address = each.operands[opcode.destinations + 1].literal;
    const Layout layout = declared.find(*each.memory()->reg().slot())->layout;
    for (size_t axis = address_components(layout); axis < address.size(); ++axis) address[axis] = 0;
  }
  for (Binding& binding : plainer.bindings) {
    if (!counts) binding.counter.reset();
  }
  accept(std::move(plainer));
}

}  // namespace dxatom::passes
