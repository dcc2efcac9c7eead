#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "model/error.h"
#include "model/text/names.h"
#include "model/text/text.h"

namespace dxatom::text {
namespace {

[[noreturn]] void unprintable(const Instruction& at) {
  reject_line(at.line, "this form of {} cannot be listed", at.mnemonic());
}

std::string_view name(Names names, uint32_t number, const Instruction& at) {
  if (number >= names.size()) unprintable(at);
  return names[number];
}

/// As a float where that is its type and six decimals keep every bit.
std::string number(uint32_t bits, bool is_float) {
  const auto real = std::bit_cast<float>(bits);
  if (is_float && real > -1e9F && real < 1e9F) {
    std::string text = fmt::format("{:.6f}", real);
    if (std::bit_cast<uint32_t>(std::stof(text)) == bits) return text;
  }
  const auto whole = static_cast<int32_t>(bits);
  return whole >= -10000 && whole <= 10000 ? fmt::to_string(whole) : fmt::format("{:#010x}", bits);
}

std::string letters(uint32_t mask) {
  std::string text;
  for (uint32_t c = 0; c < 4; ++c) {
    if ((mask >> c & 1) != 0) text += "xyzw"[c];
  }
  return text;
}

std::string operand_text(const Operand& operand, char role, const Instruction& at) {
  if (operand.file == File::literal64 || operand.precision != 0 || operand.non_uniform)
    unprintable(at);
  std::string text(info(operand.file).name);
  for (size_t i = 0; i < operand.indices.size(); ++i) {
    const Index& index = operand.indices[i];
    const bool joined = i == 0 && info(operand.file).numbered &&
                        (operand.file != File::input || operand.indices.size() == 1);
    if (!index.relative.empty()) {
      text += fmt::format("[{} + {}]", operand_text(index.relative[0], 'c', at), index.offset);
    } else {
      text += joined ? fmt::to_string(index.offset) : fmt::format("[{}]", index.offset);
    }
  }
  if (operand.file == File::literal) {
    for (const uint32_t bits : operand.literal)
      text += (text == "l" ? "(" : ", ") + number(bits, role == 'f');
    text += ')';
  } else if (operand.selection == Selection::mask && operand.mask != 0) {
    text += '.' + letters(operand.mask);
  } else if (operand.selection >= Selection::swizzle && role != 'B') {
    text += '.';
    for (size_t c = 0; c < (operand.selection == Selection::select ? 1 : 4); ++c)
      text += "xyzw"[operand.swizzle[c]];
  }
  return fmt::format("{0}{1}{2}{1}", operand.negate ? "-" : "", operand.absolute ? "|" : "", text);
}

std::string types(uint32_t token, const Instruction& at) {
  const auto type = [&](uint32_t c) { return name(return_types(), token >> 4 * c & 0xf, at); };
  return fmt::format("({},{},{},{})", type(0), type(1), type(2), type(3));
}

std::string extensions(const Instruction& at) {
  std::string text;
  for (const uint32_t token : at.extended) {
    if (kExtendedKind.get(token) == kExtendedDimension) {
      const uint32_t stride = kExtendedStride.get(token);
      text += fmt::format("_indexable({}{})",
                          name(dimensions(), kExtendedDimensionField.get(token), at),
                          stride != 0 ? fmt::format(", stride={}", stride) : "");
    } else if (kExtendedKind.get(token) == kExtendedTypes) {
      text += types(kExtendedTypesField.get(token), at);
    } else {
      unprintable(at);
    }
  }
  return text;
}

std::string head(const Instruction& at) {
  const Controls controls = info(at.opcode).controls;
  std::string text(at.mnemonic());
  if (controls == Controls::resource || controls == Controls::typed_uav) {
    text += fmt::format("_{}", name(dimensions(), kDimension.get(at.controls), at));
  }
  if (controls == Controls::resource && at.controls >> 16 != 0) unprintable(at);  // a sample count
  for (const Suffix& suffix : suffixes()) {
    if (suffix.controls == controls && at.has(suffix.bit)) text += fmt::format("_{}", suffix.name);
  }
  if (controls == Controls::test && !at.has(control::kNonzero)) text += "_z";
  text += extensions(at);
  const uint32_t precise = info(at.opcode).declares() ? 0 : kPrecise.get(at.controls);
  if (precise != 0) text += precise == 0xf ? " [precise]" : " [precise(" + letters(precise) + ")]";
  return text;
}

std::string immediates(const Instruction& at) {
  if (at.controls != control::kImmediateConstants) unprintable(at);
  std::string text = fmt::format("{} {{", at.mnemonic());
  for (size_t i = 0; i < at.words.size(); ++i) {
    if (i % 4 == 0)
      text += i == 0 ? " {" : ",\n" + std::string(at.mnemonic().size() + 3, ' ') + '{';
    text += ' ' + number(at.words[i], false) + (i % 4 == 3 ? '}' : ',');
  }
  return text + " }";
}

}  // namespace

std::string print(const Program& program, const Instruction& at) {
  const OpcodeInfo& opcode = info(at.opcode);
  if (at.opcode == Opcode::custom_data) return immediates(at);
  if (opcode.shape == "*" || (program.has_ranges() && opcode.operands() == "B")) unprintable(at);
  if (at.opcode == Opcode::dcl_indexable_temp) {
    return fmt::format("{} x{}[{}], {}", at.mnemonic(), at.words[0], at.words[1], at.words[2]);
  }
  std::string text = head(at);
  std::vector<std::string> parts;
  for (size_t i = 0; i < at.operands.size(); ++i)
    parts.push_back(operand_text(at.operands[i], opcode.shape[i], at));
  for (size_t i = 0; i < at.words.size(); ++i) {
    const char role = opcode.words()[i];
    if (role == 'T') text += ' ' + types(at.words[i], at);
    if (role == '#') parts.push_back(fmt::to_string(at.words[i]));
    if (role == 'N') parts.emplace_back(name(system_values(), at.words[i], at));
    if (role == 'F') parts.push_back("l(" + number(at.words[i], true) + ")");
  }
  if (opcode.controls == Controls::count)
    parts.push_back(fmt::to_string(kEnumeration.get(at.controls)));
  if (const Names names = enumeration(opcode.controls); !names.empty()) {
    const std::string_view word = name(names, kEnumeration.get(at.controls), at);
    if (opcode.controls == Controls::interpolation) {
      text += fmt::format(" {}", word);
    } else {
      parts.emplace_back(word);
    }
  }
  const bool flags = opcode.controls == Controls::global_flags;
  for (uint32_t bit = 0; flags && bit < global_flags().size(); ++bit) {
    if (at.has(1U << (control::kShift + bit))) parts.emplace_back(global_flags()[bit]);
  }
  return parts.empty() ? text : fmt::format("{} {}", text, fmt::join(parts, flags ? " | " : ", "));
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
    text += std::string(2 * std::min<size_t>(depth, 64), ' ') + print(program, each) + '\n';
    if (opcode == else_ || opcode == if_ || opcode == loop || opcode == switch_) ++depth;
  }
  return text;
}

}  // namespace dxatom::text
