#pragma once

#include "model/dxbc/program.h"

/// One instruction as text, both ways. `ranges` is Program::has_ranges.
namespace dxatom::dxbc {

/// Throws InputError with the line.
Instruction read_instruction(std::string_view statement, uint32_t line, bool ranges);

std::string instruction_text(const Instruction& instruction, bool ranges);

}  // namespace dxatom::dxbc
