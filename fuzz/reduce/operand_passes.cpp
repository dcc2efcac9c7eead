#include <bit>

#include "fuzz/reduce/dead_code.h"
#include "fuzz/reduce/passes.h"

namespace dxatom::passes {
namespace {

using dxbc::Code, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

/// Proposes `best` with the instruction on that line edited, if it is still there.
bool try_edit(const Case& best, const Accept& accept, uint32_t line,
              const std::function<void(Instruction&)>& edit) {
  if (best.program.at_line(line) == nullptr) return false;
  Case simpler = best;
  edit(simpler.program.instructions[position_of(best, line)]);
  return accept(std::move(simpler));
}

/// Has the next instruction that reads `result` take `source` in its place.
void forward(Code& code, size_t at, const Operand& result, const Operand& source) {
  for (Instruction& reader : std::span(code).subspan(at + 1)) {
    bool has_read = false;
    for (Operand* input : inputs_of(reader)) {
      if (input->reg() != result.reg() || (result.written() >> input->swizzle[0] & 1) == 0)
        continue;
      // Only a temp may be an index (7.3).
      const bool is_index = std::ranges::none_of(
          reader.operands, [&](const Operand& each) { return &each == input; });
      if (is_index && source.file != RegisterFile::temp) return;
      Operand taken = source;
      for (size_t c = 0; c < 4; ++c) taken.swizzle.at(c) = source.swizzle.at(input->swizzle.at(c));
      taken.selection = input->selection;
      taken.negate = input->negate;
      taken.absolute = input->absolute;
      *input = std::move(taken);
      has_read = true;
    }
    if (has_read) return;
  }
}

void narrow(Instruction& each, const std::array<uint8_t, 2>& live) {
  const dxbc::OpcodeInfo& opcode = info(each.opcode);
  const uint8_t lanes = live[0] | live[1];
  if (lanes == 0 || is_atomic(each.opcode)) return;
  for (size_t i = 0; i < opcode.destinations; ++i) {
    Operand& result = each.operands[i];
    if (live.at(i) == 0 && may_omit_result(each.opcode, i)) result = {};
    if (result.file == RegisterFile::temp && (result.mask & lanes) != 0) result.mask &= lanes;
  }
  if (!works_by_lane(each.opcode) || !std::has_single_bit(lanes)) return;
  for (Operand& source : std::span(each.operands).subspan(opcode.destinations)) {
    if (source.file != RegisterFile::literal || (!source.negate && !source.absolute))
      source = packed(source, lanes);
  }
}

void narrow_stores(const Case& best, const Accept& accept) {
  for (const uint32_t line : lines_of(best)) {
    const Instruction* store = best.program.at_line(line);
    if (store == nullptr ||
        !dxbc::is_one_of(store->opcode, {Opcode::store_raw, Opcode::store_structured}))
      continue;
    const int words = std::popcount(store->operands[0].mask);
    for (int lane = 0; lane < words && words > 1; ++lane) {
      const auto keep_lane = [&](Instruction& each) {
        each.operands[0].mask = 1;
        each.operands.back() = packed(each.operands.back(), 1U << lane);
      };
      if (try_edit(best, accept, line, keep_lane)) break;
    }
  }
}

}  // namespace

// A compiler writes addresses as literals, but leaves no arithmetic on literals alone.
void fold_operands(const Case& best, const Accept& accept) {
  using enum ConstantKind;
  for (const uint32_t line : lines_of(best)) {
    if (best.program.at_line(line) == nullptr) continue;
    Instruction reader = *best.program.at_line(line);
    const std::vector<Operand*> inputs = inputs_of(reader);
    std::vector<Lanes> values;
    for (size_t i = inputs.size(); i-- > 0 && best.program.at_line(line) != nullptr;) {
      const Operand& input = *inputs[i];
      const bool is_opaque =
          input.file == RegisterFile::constants && input.indices.back().relative.empty();
      const bool accesses = reader.memory() != nullptr;
      if (!input.literal.empty() || (is_opaque && !accesses)) continue;
      if (values.empty()) values = input_values(best, position_of(best, line));
      if (values.empty()) break;
      for (const ConstantKind kind : {accesses ? literal : opaque, accesses ? opaque : literal}) {
        if (kind == opaque ? is_opaque : input.negate || input.absolute) continue;
        Case simpler = best;
        set_input(simpler, line, i, values[i], kind);
        if (accept(std::move(simpler))) break;
      }
    }
  }
}

void bypass_instructions(const Case& best, const Accept& accept) {
  for (const uint32_t line : lines_of(best)) {
    if (best.program.at_line(line) == nullptr) continue;
    const Instruction each = *best.program.at_line(line);
    if (!works_by_lane(each.opcode)) continue;
    const size_t results = info(each.opcode).destinations;
    for (const Operand& source : std::span(each.operands).subspan(results)) {
      if (!source.literal.empty() || source.file == RegisterFile::indexable) continue;
      Case simpler = best;
      Code& code = simpler.program.instructions;
      const size_t at = position_of(best, line);
      for (const Operand& result : std::span(each.operands).first(results)) {
        if (result.file == RegisterFile::temp) forward(code, at, result, source);
      }
      code.erase(code.begin() + ptrdiff_t(at));
      if (accept(std::move(simpler))) break;
      // The reader may need a temp.
      const auto copy = [&](Instruction& old) {
        old = make_instruction(Opcode::mov, {each.operands[0], source});
      };
      if (results == 1 && each.opcode != Opcode::mov && !source.negate &&
          try_edit(best, accept, line, copy))
        break;
    }
  }
}

void simplify_operands(const Case& best, const Accept& accept) {
  narrow_stores(best, accept);
  Case scalar = best;
  auto live = live_results(scalar.program.instructions);
  for (size_t at = 0; at < live.size(); ++at) narrow(scalar.program.instructions[at], live[at]);
  const bool is_narrow = accept(std::move(scalar));
  for (const uint32_t line : lines_of(best)) {
    if (!is_narrow && best.program.at_line(line) != nullptr) {
      const auto results = live_results(best.program.instructions)[position_of(best, line)];
      try_edit(best, accept, line, [&](Instruction& each) { narrow(each, results); });
    }
    try_edit(best, accept, line, [](Instruction& each) {
      for (Operand& operand : each.operands) operand.negate = operand.absolute = false;
    });
    try_edit(best, accept, line, [](Instruction& each) {
      if (info(each.opcode).controls == dxbc::Controls::result)
        each.controls &= ~dxbc::control::kSaturate;
    });
  }
}

}  // namespace dxatom::passes
