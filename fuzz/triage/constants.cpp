#include "fuzz/triage/constants.h"

#include "model/error.h"

namespace dxatom {
namespace {

/// A new vector at the end of a constant buffer, without components.
dxbc::Operand append_constant(Case& test_case, const Lanes& value) {
  dxbc::Program& program = test_case.program;
  const bool has_ranges = program.has_ranges();
  for (dxbc::Instruction& each : program.instructions) {
    if (each.opcode != dxbc::Opcode::dcl_constantbuffer) continue;
    std::vector<dxbc::Index>& indices = each.operands[0].indices;
    uint32_t& vectors = has_ranges ? each.words[0] : indices[1].offset;
    const Slot slot{SlotKind::constants, indices[has_ranges ? 1 : 0].offset,
                    has_ranges ? each.words.back() : 0};
    const auto binding = std::ranges::find(test_case.bindings, slot, &Binding::slot);
    if (binding == test_case.bindings.end() || binding->data.size() != 4 * vectors ||
        (has_ranges && indices[2].offset != slot.number))
      continue;
    binding->data.insert(binding->data.end(), value.begin(), value.end());
    dxbc::Operand operand{.file = dxbc::RegisterFile::constants, .indices = {indices[0]}};
    if (has_ranges) operand.indices.push_back(indices[1]);
    operand.indices.push_back({vectors++});
    return operand;
  }
  Slot slot{SlotKind::constants};
  while (std::ranges::count(test_case.bindings, slot, &Binding::slot) > 0) ++slot.number;
  test_case.bindings.push_back({slot, {value.begin(), value.end()}});
  dxbc::Operand operand =
      declare(program, {.slot = slot, .layout = Layout::constants, .declared_words = 4});
  operand.indices.push_back({0});
  return operand;
}

}  // namespace

size_t position_of(const Case& test_case, uint32_t line) {
  const dxbc::Instruction* found = test_case.program.at_line(line);
  if (found == nullptr) throw InternalError(fmt::format("the shader has no line {}", line));
  return found - test_case.program.instructions.data();
}

void set_input(Case& test_case, uint32_t line, size_t input, const Lanes& value,
               ConstantKind kind) {
  const auto reader = [&]() -> auto& {
    return test_case.program.instructions[position_of(test_case, line)];
  };
  const dxbc::Operand* read = inputs_of(reader())[input];
  for (dxbc::Operand& operand : reader().operands) {
    for (dxbc::Index& index : operand.indices) {
      if (index.relative.data() != read) continue;
      index = {index.offset + value[0]};
      operand.non_uniform = false;
      return;
    }
  }
  const dxbc::Operand old = *read;
  const bool is_scalar =
      dxbc::is_one_of(old.selection, {dxbc::Selection::select, dxbc::Selection::scalar});
  dxbc::Operand made =
      kind == ConstantKind::literal
          ? dxbc::literal({value.begin(), is_scalar ? value.begin() + 1 : value.end()})
          : dxbc::Arg(append_constant(test_case, value))[is_scalar ? "x" : "xyzw"].fitted_to({});
  made.negate = old.negate;
  made.absolute = old.absolute;
  *inputs_of(reader())[input] = std::move(made);
}

}  // namespace dxatom
