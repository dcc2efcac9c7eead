#pragma once

#include "model/dxbc/program.h"

/// The token stream, as d3d12TokenizedProgramFormat.hpp defines it.
///
///   program      version, length in tokens, instructions
///   instruction  opcode token, extended opcode tokens, operands, plain words
///   operand      operand token, extended operand token, indices, literal values
namespace dxatom::dxbc {

/// `base` is the stream's byte offset in its file, for messages.
Program decode(std::span<const uint32_t> tokens, size_t base);

/// The instruction that `tokens` begin with. `has_ranges` is Program::has_ranges.
Instruction decode_one(std::span<const uint32_t> tokens, bool has_ranges);

std::vector<uint32_t> encode(const Program& program);
std::vector<uint32_t> encode(const Instruction& instruction, bool has_ranges);

/// The tokens for an instruction's fields, whatever it was read from.
std::vector<uint32_t> encode_fields(const Instruction& instruction);

}  // namespace dxatom::dxbc
