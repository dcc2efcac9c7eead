#include <algorithm>

#include "model/error.h"
#include "model/limits.h"
#include "model/text/scanner.h"
#include "model/text/text.h"

namespace dxatom::text {
namespace {

const OpcodeInfo& longest_mnemonic(std::string_view word, uint32_t line) {
  const OpcodeInfo* best = nullptr;
  for (const OpcodeInfo& each : all_opcodes()) {
    const size_t size = each.mnemonic.size();
    if (same_word(word.substr(0, size), each.mnemonic) &&
        (word.size() == size || word[size] == '_') &&
        (best == nullptr || size > best->mnemonic.size())) {
      best = &each;
    }
  }
  if (best == nullptr) reject_line(line, "unknown instruction '{}'", word.substr(0, 40));
  return *best;
}

uint32_t read_types(Scanner& in) {
  uint32_t types = 0;
  for (uint32_t c = 0; c < 4; ++c) {
    in.expect(c == 0 ? '(' : ',');
    types |= in.expect(return_types(), "a return type") << 4 * c;
  }
  in.expect(')');
  return types;
}

void read_indexable(Scanner& in, Instruction& out) {
  in.expect('(');
  uint32_t token =
      kExtendedDimension | kExtendedDimensionField.put(in.expect(dimensions(), "a dimension"));
  if (in.accept(',')) {
    in.word();
    in.expect('=');
    token |= kExtendedStride.put(in.number());
  }
  in.expect(')');
  out.extended = {token, kExtendedTypes | kExtendedTypesField.put(read_types(in))};
}

void read_suffixes(Scanner& in, std::string_view word, Instruction& out) {
  const Controls controls = info(out.opcode).controls;
  const bool typed = controls == Controls::resource || controls == Controls::typed_uav;
  bool tested = false;
  for (std::string_view rest = word.substr(out.mnemonic().size()); !rest.empty();) {
    const std::string_view part = rest.substr(1, rest.find('_', 1) - 1);
    rest.remove_prefix(part.size() + 1);
    const auto suffix = std::find_if(suffixes().begin(), suffixes().end(), [&](const Suffix& each) {
      return each.controls == controls && same_word(each.name, part);
    });
    const auto dimension = number_of(dimensions(), part);
    tested = true;
    if (suffix != suffixes().end()) {
      out.controls |= suffix->bit;
    } else if (typed && dimension) {
      out.controls |= kDimension.put(*dimension);
    } else if (same_word(part, "indexable")) {
      read_indexable(in, out);
    } else if (controls != Controls::test || !same_word(part, "z")) {
      reject_line(out.line, "unknown instruction '{}'", word.substr(0, 60));
    }
  }
  if (controls == Controls::test && !tested)
    reject_line(out.line, "{} needs _z or _nz", out.mnemonic());
  if (!in.accept('[')) return;
  if (!same_word(in.word(), "precise")) in.expected("precise");
  uint32_t mask = 0xf;
  if (in.accept('(')) {
    const std::string_view letters = in.word();
    for (uint32_t c = 0; c < 4; ++c) {
      if (letters.find("xyzw"[c]) == std::string_view::npos) mask &= ~(1U << c);
    }
    in.expect(')');
  }
  in.expect(']');
  out.controls |= kPrecise.put(mask);
}

void read_immediates(Scanner& in, Instruction& out) {
  out.controls = control::kImmediateConstants;
  in.expect('{');
  while (in.accept('{')) {
    for (int c = 0; c < 4; ++c) {
      out.words.push_back(in.number());
      in.expect(c < 3 ? ',' : '}');
    }
    in.accept(',');
  }
  in.expect('}');
}

void read_array(Scanner& in, Instruction& out) {
  const Operand array = in.operand('o');
  if (array.file != File::indexable || array.indices.size() != 2) in.expected("x#[size]");
  in.expect(',');
  out.words = {array.number(), array.indices[1].offset, in.number()};
}

void read_arguments(Scanner& in, Instruction& out) {
  const OpcodeInfo& opcode = info(out.opcode);
  const auto read_enumeration = [&] {
    if (const auto value = in.accept(enumeration(opcode.controls)))
      out.controls |= kEnumeration.put(*value);
  };
  if (opcode.controls == Controls::count) out.controls = kEnumeration.put(in.number());
  if (opcode.controls == Controls::global_flags && !in.at_end()) {
    do {
      out.controls |= 1U << (control::kShift + in.expect(global_flags(), "a global flag"));
    } while (in.accept('|'));
  }
  read_enumeration();
  if (opcode.words() == "T") out.words.push_back(read_types(in));
  for (size_t i = 0; i < opcode.shape.size() && opcode.shape[i] != 'T'; ++i) {
    const char role = opcode.shape[i];
    if (role == '*') reject_line(out.line, "{} cannot be assembled", opcode.mnemonic);
    if (i > 0 && !in.accept(','))
      in.expected(fmt::format("{} operands for {}", opcode.shape.size(), opcode.mnemonic));
    if (role == '#') {
      out.words.push_back(in.number());
    } else if (role == 'N') {
      out.words.push_back(in.expect(system_values(), "a system value"));
    } else if (role == 'F') {
      const Operand value = in.operand('f');
      if (value.literal.empty()) in.expected("a literal");
      out.words.push_back(value.literal[0]);
    } else {
      out.operands.push_back(in.operand(role));
    }
  }
  if (!enumeration(opcode.controls).empty() && in.accept(',')) read_enumeration();
}

Instruction read_instruction(std::string_view statement, uint32_t line) {
  Scanner in(statement, line);
  const std::string_view word = in.word();
  if (word.empty()) in.expected("an instruction");
  Instruction out{.opcode = longest_mnemonic(word, line).opcode, .line = line};
  read_suffixes(in, word, out);
  if (out.opcode == Opcode::custom_data) {
    read_immediates(in, out);
  } else if (out.opcode == Opcode::dcl_indexable_temp) {
    read_array(in, out);
  } else {
    read_arguments(in, out);
  }
  if (!in.at_end()) in.expected("the end of the instruction");
  return out;
}

Program read_profile(std::string_view statement, uint32_t line) {
  Scanner in(statement, line);
  const std::string_view word = Scanner(in).word();
  const auto stage = number_of(kStagePrefixes, word.substr(0, 2));
  const auto digit = [&](size_t at) {
    return word[at - 1] == '_' && word[at] >= '0' && word[at] <= '9';
  };
  if (!stage || word.size() != 6 || !digit(3) || !digit(5)) in.expected("a profile such as cs_5_0");
  in.word();
  if (!in.at_end()) in.expected("the end of the profile");
  return {static_cast<Stage>(*stage), static_cast<uint8_t>(word[3] - '0'),
          static_cast<uint8_t>(word[5] - '0')};
}

}  // namespace

Program assemble(std::string_view source) {
  if (source.starts_with("\xef\xbb\xbf")) source.remove_prefix(3);
  std::optional<Program> program;
  std::string statement;  // goes on over lines while a brace is open
  ptrdiff_t braces = 0;
  uint32_t first_line = 0;
  for (uint32_t line = 1; !source.empty(); ++line) {
    if (line > limits::kLines) reject_line(line, "more than {} lines", limits::kLines);
    std::string_view text = source.substr(0, source.find('\n'));
    source.remove_prefix(std::min(text.size() + 1, source.size()));
    text = text.substr(0, text.find("//"));
    if (Scanner(text, line).at_end()) continue;
    if (statement.empty()) first_line = line;
    statement += text;
    braces += std::count(text.begin(), text.end(), '{') - std::count(text.begin(), text.end(), '}');
    if (braces > 0) continue;
    if (program) {
      program->instructions.push_back(read_instruction(statement, first_line));
    } else {
      program = read_profile(statement, first_line);
    }
    statement.clear();
  }
  if (!statement.empty()) reject_line(first_line, "a brace is never closed");
  if (!program) reject_line(1, "the shader is empty");
  return *program;
}

}  // namespace dxatom::text
