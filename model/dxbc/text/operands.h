#pragma once

#include "model/dxbc/program.h"
#include "model/dxbc/text/scanner.h"

/// One operand as text, both ways.
namespace dxatom::dxbc {

/// Where an operand stands. Listings leave out what follows from that.
struct Place {
  OperandRole role = OperandRole::scalar_source;
  Opcode opcode = Opcode::mov;
  bool ranges = false;  // Program::has_ranges
  bool is_last = false;
};

/// Makes `letters` a mask or a swizzle, by the operand's role. None stands for what fxc implies.
void select_components(Operand& operand, std::string_view letters, const Place& place);

/// A range of constant buffers is declared with a size, which comes as a fourth index.
Operand read_operand(Scanner& in, const Place& place);

/// `result_precision` is that of the instruction's destination, for a source.
std::string operand_text(const Operand& operand, const Place& place,
                         std::optional<uint8_t> result_precision = {});

/// A word as a float or an integer, by the role of its operand. It reads back as the same bits.
std::string number_text(uint32_t bits, OperandRole role);

}  // namespace dxatom::dxbc
