#include <set>

#include "fuzz/reduce/passes.h"

namespace dxatom::passes {
namespace {

using dxbc::Code, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::OperandRole,
    dxbc::RegisterFile;

template <class Instructions, class Visit>
void for_each_use(Instructions& code, const Visit& visit) {
  for (auto& each : code) {
    if (is_executable(each)) for_each_operand(each.operands, visit);
  }
}

/// Whether the register is no part of what links the stage to its neighbours.
bool is_optional(dxbc::Register reg) {
  using enum RegisterFile;
  constexpr std::array kSystemValues{thread_id,        group_id,      id_in_group,
                                     flat_id_in_group, coverage_in,   inner_coverage,
                                     depth_at_least,   depth_at_most, stencil_out};
  return reg.slot() || std::ranges::count(kSystemValues, reg.file) > 0;
}

void renumber_temps(Code& code) {
  std::map<uint32_t, uint32_t> numbers;
  for_each_use(code, [&](Operand& operand) {
    if (operand.file == RegisterFile::temp)
      operand.indices[0].offset =
          numbers.try_emplace(operand.number(), numbers.size()).first->second;
  });
  for (Instruction& each : code) {
    if (each.opcode == Opcode::dcl_temps) each.words[0] = static_cast<uint32_t>(numbers.size());
  }
  std::erase_if(code, [&](const Instruction& each) {
    return each.opcode == Opcode::dcl_temps && numbers.empty();
  });
}

/// Keeps only the words that are read, of a constant buffer that is not indexed at run time.
void pack_constants(Case& test_case, Instruction& declaration) {
  const dxbc::Register buffer = declaration.operands[0].reg();
  const auto binding = std::ranges::find(test_case.bindings, *buffer.slot(), &Binding::slot);
  if (declaration.controls != 0 || binding == test_case.bindings.end()) return;
  std::vector<Word> words;
  std::map<std::pair<uint32_t, std::set<uint8_t>>, size_t> placed;
  for_each_use(test_case.program.instructions, [&](Operand& operand) {
    if (operand.reg() != buffer) return;
    const std::set<uint8_t> read(operand.swizzle.begin(), operand.swizzle.end());
    uint32_t& vector = operand.indices[1].offset;
    const size_t start =
        words.size() % 4 + read.size() > 4 ? (words.size() + 3) / 4 * 4 : words.size();
    const auto [first, is_new] = placed.try_emplace({vector, read}, start);
    if (is_new) words.resize(start);
    for (const uint8_t c : read) {
      const size_t from = 4 * (size_t{binding->first_element} + vector) + c;
      if (is_new) words.push_back(from < binding->data.size() ? binding->data[from] : 0);
    }
    vector = static_cast<uint32_t>(first->second / 4);
    for (uint8_t& c : operand.swizzle)
      c = first->second % 4 + std::distance(read.begin(), read.find(c));
  });
  words.resize(std::max<size_t>((words.size() + 3) / 4 * 4, 4));
  declaration.operands[0].indices[1].offset = static_cast<uint32_t>(words.size() / 4);
  *binding = {binding->slot, std::move(words)};
}

Case with_unsigned_views(Case test_case) {
  namespace extension = dxbc::extension;
  constexpr uint32_t kSigned = 0x3333, kUnsigned = 0x4444;
  for (Instruction& each : test_case.program.instructions) {
    if (info(each.opcode).has(OperandRole::return_types) && each.words[0] == kSigned)
      each.words[0] = kUnsigned;
    std::ranges::replace(each.extended, extension::kTypes | extension::kReturnTypes.put(kSigned),
                         extension::kTypes | extension::kReturnTypes.put(kUnsigned));
  }
  for (Binding& binding : test_case.bindings) {
    if (binding.format == Format::rgba32_sint) binding.format = Format::rgba32_uint;
  }
  return test_case;
}

}  // namespace

void remove_declarations(const Case& best, const Accept& accept) {
  const dxbc::Declarations declared = validate(best);
  std::set<dxbc::Register> used;
  for_each_use(best.program.instructions, [&](const Operand& operand) {
    used.insert(operand.file == RegisterFile::immediate_constants ? dxbc::Register{operand.file}
                                                                  : operand.reg());
  });
  Case smaller = best;
  std::erase_if(smaller.program.instructions, [&](const Instruction& each) {
    if (each.opcode == Opcode::dcl_indexable_temp)
      return !used.contains({RegisterFile::indexable, each.words[0]});
    if (each.opcode == Opcode::custom_data)
      return !used.contains({RegisterFile::immediate_constants});
    if (!info(each.opcode).declares() || each.operands.empty()) return false;
    const dxbc::Register reg = each.operands[0].reg();
    if (!is_optional(reg) || used.contains(reg)) return false;
    if (!reg.slot()) return true;
    for (const auto& [number, index] : declared.ranges.at(reg).members)
      std::erase_if(smaller.bindings, [slot = declared.resources[index].slot](const Binding& of) {
        return of.slot == slot;
      });
    return true;
  });
  Case packed = smaller;
  renumber_temps(packed.program.instructions);
  for (Instruction& each : packed.program.instructions) {
    if (each.opcode == Opcode::dcl_constantbuffer && !best.program.has_ranges())
      pack_constants(packed, each);
  }
  if (!accept(std::move(packed))) accept(std::move(smaller));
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
  accept(with_unsigned_views(best));
}

// Each range keeps the one register that its uses name, and gives it its own number.
void remove_ranges(const Case& best, const Accept& accept) {
  if (!best.program.has_ranges()) return;
  const dxbc::Declarations declared = validate(best);
  Case plainer{best.program, best.level, best.launches};
  plainer.program.minor = 0;
  std::map<dxbc::Register, uint32_t> named;
  for_each_use(plainer.program.instructions, [&](Operand& operand) {
    if (!operand.reg().slot() || operand.file == RegisterFile::shared) return;
    named[operand.reg()] = operand.indices[1].offset;
    operand.indices.erase(operand.indices.begin() + 1);
    operand.non_uniform = false;
  });
  for (Instruction& each : plainer.program.instructions) {
    if (!info(each.opcode).has(OperandRole::binding)) continue;
    Operand& range = each.operands[0];
    if (!range.reg().slot()) return;
    Slot slot = declared.ranges.at(range.reg()).first.slot;
    if (named.contains(range.reg())) slot.number = named[range.reg()];
    const auto binding = std::ranges::find(best.bindings, slot, &Binding::slot);
    if (binding == best.bindings.end()) return;
    plainer.bindings.emplace_back(*binding).slot = *range.reg().slot();
    range.indices.resize(1);
    each.words.pop_back();
    if (each.opcode == Opcode::dcl_constantbuffer) {
      range.indices.push_back({each.words[0]});
      each.words.clear();
    } else {
      range.selection = dxbc::Selection::none;
    }
  }
  accept(std::move(plainer));
}

}  // namespace dxatom::passes
