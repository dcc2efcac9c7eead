#pragma once

#include "model/dxbc/text/names.h"
#include "model/dxbc/text/scanner.h"

/// Parses one statement of a listing. Errors are InputError, with the line.
namespace dxatom::dxbc {

/// Where an operand stands. Listings leave out what follows from that.
struct OperandContext {
  OperandRole role = OperandRole::scalar_source;
  Opcode opcode = Opcode::mov;
  bool has_ranges = false;  // Program::has_ranges
  bool is_last = false;
};

/// Makes `letters` a mask or a swizzle, by the operand's role. None stands for what fxc implies.
void select_components(Operand& operand, std::string_view letters, const OperandContext& context);

/// A range of constant buffers is declared with a size, which comes as a fourth index. `depth`
/// counts the relative indices around the operand.
Operand parse_operand(Scanner& in, const OperandContext& context, uint32_t depth = 0);

/// Of a mnemonic with any suffixes.
std::optional<Opcode> opcode_named(std::string_view mnemonic);
/// Such as "r3" or "vThreadID".
bool is_register(std::string_view name);

/// A line without its comment, and without the instruction number and offset of fxc's /Ni and /No.
std::string_view code_in(std::string_view line);
/// Any shader model's, such as cs_5_0, ps_2_x or vs.1.1.
std::optional<Program> profile_in(std::string_view code);
void check_line_count(std::string_view text);

Instruction parse_instruction(std::string_view statement, uint32_t line, bool has_ranges);

}  // namespace dxatom::dxbc
