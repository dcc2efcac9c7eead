#include <fmt/format.h>

#include <algorithm>

#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/text/instructions.h"
#include "model/dxbc/text/names.h"
#include "model/dxbc/text/tables.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

bool spells(const std::string& statement, const std::vector<uint32_t>& tokens, bool ranges) {
  try {
    return encode_fields(read_instruction(statement, 0, ranges)) == tokens;
  } catch (const InputError&) {
    return false;
  }
}

std::string exact_text(const Instruction& instruction, bool ranges) {
  std::string statement = instruction_text(instruction, ranges);
  if (instruction.opcode == Opcode::custom_data) return statement;
  const std::vector<uint32_t> tokens = encode(instruction, ranges);
  if (spells(statement, tokens, ranges)) return statement;
  return fmt::format("{}  {} {:08x}", statement, kTokensComment, fmt::join(tokens, " "));
}

}  // namespace

std::string print(const Program& program, const Instruction& at) {
  return instruction_text(at, program.has_ranges());
}

std::string print(const Program& program) {
  using enum Opcode;
  std::string text = program.profile() + '\n';
  size_t depth = 0;
  for (const Instruction& each : program.instructions) {
    const Opcode opcode = each.opcode;
    if (depth > 0 &&
        (opcode == else_ || opcode == endif || opcode == endloop || opcode == endswitch))
      --depth;
    text.append(2 * std::min<size_t>(depth, limits::kNesting), ' ');
    text += exact_text(each, program.has_ranges()) + '\n';
    if (opcode == else_ || opcode == if_ || opcode == loop || opcode == switch_) ++depth;
  }
  return text + tables_text(program);
}

}  // namespace dxatom::dxbc
