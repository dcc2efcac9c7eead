#include "model/dxbc/builder.h"

#include "model/error.h"

namespace dxatom::dxbc {

Arg::Arg(uint32_t word) : operand_(literal({word})) {}

Arg::Arg(RegisterFile file, std::initializer_list<uint32_t> indices)
    : operand_{file}, components_("") {
  for (const uint32_t index : indices) operand_.indices.push_back({index});
}

Arg Arg::operator[](std::string_view components) const {
  Arg selected = *this;
  selected.components_ = components;
  return selected;
}

Operand Arg::fitted_to(const OperandContext& context) const {
  Operand operand = operand_;
  if (components_) select_components(operand, *components_, context);
  return operand;
}

Operand literal(std::vector<uint32_t> words) {
  if (words.size() > 1) words.resize(4);
  const Selection selection = words.size() == 1 ? Selection::scalar : Selection::mask;
  return {.file = RegisterFile::literal, .selection = selection, .literal = std::move(words)};
}

Opcode opcode_of(AtomicOp atomic, bool returns) {
  for (const OpcodeInfo& each : all_opcodes()) {
    if (is_atomic(each.opcode) && atomic_of(each.opcode) == atomic &&
        (each.destinations > 0) == returns)
      return each.opcode;
  }
  throw InternalError(fmt::format("{} always returns a value", name_of(atomic)));
}

Instruction make_instruction(Opcode opcode, const std::vector<Arg>& arguments, uint32_t controls,
                             bool ranges) {
  const OpcodeInfo& shape = info(opcode);
  const auto require = [&](bool fits) {
    if (!fits) throw InternalError(fmt::format("wrong arguments for {}", shape.mnemonic));
  };
  // The declaration of a range has more words than roles, such as its register space.
  require(ranges && shape.has(OperandRole::binding) ? arguments.size() > shape.role_count
                                                    : arguments.size() == shape.role_count);
  Instruction made{opcode, controls};
  for (size_t i = 0; i < shape.operand_count; ++i)
    made.operands.push_back(arguments[i].fitted_to({shape.roles.at(i), opcode, ranges}));
  for (const Arg& word : std::span(arguments).subspan(shape.operand_count)) {
    require(word.fitted_to({}).literal.size() == 1);
    made.words.push_back(word.fitted_to({}).literal[0]);
  }
  return made;
}

void number_lines(Program& program) {
  uint32_t line = 2;  // after the profile
  for (Instruction& each : program.instructions) {
    each.line = line;
    const bool is_table =
        each.opcode == Opcode::custom_data && each.controls == control::kImmediateConstants;
    line += is_table ? std::max<uint32_t>(each.words.size() / 4, 1) : 1;
  }
}

}  // namespace dxatom::dxbc
