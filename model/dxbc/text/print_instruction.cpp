#include <fmt/format.h>

#include "model/dxbc/text/instructions.h"
#include "model/dxbc/text/operands.h"

namespace dxatom::dxbc {
namespace {

using Words = std::span<const uint32_t>;

std::string name(Names names, uint32_t number) {
  return number < names.size() ? std::string(names[number]) : fmt::to_string(number);
}

std::string types_text(uint32_t token) {
  const auto type = [&](uint32_t c) { return name(return_types(), token >> 4 * c & 0xf); };
  return fmt::format("({},{},{},{})", type(0), type(1), type(2), type(3));
}

std::string precise_text(const Instruction& at) {
  const uint32_t mask = info(at.opcode).declares() ? 0 : control::kPrecise.get(at.controls);
  return mask == 0 ? "" : mask == 0xf ? " [precise]" : " [precise(" + letters_of(mask) + ")]";
}

/// The suffixes that announce the extended tokens, the precise mask, then the tokens' contents.
std::string extensions_text(const Instruction& at) {
  using namespace extension;
  std::string names;
  std::string values;
  for (const uint32_t token : at.extended) {
    if (kKind.get(token) == kOffsets) {
      names += "_aoffimmi";
      values +=
          fmt::format("({},{},{})", at.texel_offset(0), at.texel_offset(1), at.texel_offset(2));
    } else if (kKind.get(token) == kResource) {
      const uint32_t stride = kStride.get(token);
      names += "_indexable";
      values += fmt::format("({}{})", name(dimensions(), kDimension.get(token)),
                            stride != 0 ? fmt::format(", stride={}", stride) : "");
    } else if (kKind.get(token) == kTypes) {
      values += types_text(kReturnTypes.get(token));
    }
  }
  return names + precise_text(at) + values;
}

std::string head_text(const Instruction& at) {
  const Controls controls = info(at.opcode).controls;
  std::string text(at.mnemonic());
  if (controls == Controls::resource || controls == Controls::typed_uav) {
    text += '_' + name(dimensions(), control::kDimension.get(at.controls));
  }
  if (controls == Controls::resource && text.find("2dms") != std::string::npos) {
    text += fmt::format("({})", kSampleCount.get(at.controls));
  }
  std::string flags = controls == Controls::test && !at.has(control::kNonzero) ? "_z" : "";
  for (const Suffix& suffix : suffixes()) {
    if (suffix.controls == controls && at.has(suffix.bit)) flags += fmt::format("_{}", suffix.name);
  }
  const bool flags_last = !at.extended.empty() && controls != Controls::result;
  return text + (flags_last ? extensions_text(at) + flags : flags + extensions_text(at));
}

std::string data_text(const Instruction& at) {
  if (at.controls != control::kImmediateConstants) {
    return fmt::format("{} {} {{{:#010x}}}", kCustomData, at.controls >> control::kShift,
                       fmt::join(at.words, ", "));
  }
  std::string text = fmt::format("{} {{", at.mnemonic());
  const std::string next_line = ",\n" + std::string(text.size() + 1, ' ') + '{';
  for (size_t i = 0; i < at.words.size(); ++i) {
    if (i % 4 == 0) text += i == 0 ? " {" : next_line;
    text += ' ' + number_text(at.words[i], OperandRole::untyped_source) + (i % 4 == 3 ? '}' : ',');
  }
  return text + " }";
}

std::string list_text(RegisterFile file, Words numbers) {
  const std::string_view prefix = info(file).name;
  if (numbers.empty()) return "{}";
  return fmt::format("{{{}{}}}", prefix, fmt::join(numbers, fmt::format(", {}", prefix)));
}

std::string flags_text(const Instruction& at) {
  std::vector<std::string_view> flags;
  for (uint32_t bit = 0; bit < global_flags().size(); ++bit) {
    if (at.has(1U << (control::kShift + bit))) flags.push_back(global_flags()[bit]);
  }
  return fmt::to_string(fmt::join(flags, " | "));
}

std::string plain_arguments_text(const Instruction& at, bool ranges) {
  const OpcodeInfo& opcode = info(at.opcode);
  const bool is_range = ranges && opcode.has(OperandRole::binding);
  std::string lead;
  std::vector<std::string> parts;
  for (size_t i = 0; i < at.operands.size(); ++i) {
    std::optional<uint8_t> result_precision;
    if (opcode.destinations > 0 && i >= opcode.destinations) {
      result_precision =
          at.operands[at.operands[0].file == RegisterFile::null && opcode.destinations > 1]
              .precision;
    }
    parts.push_back(operand_text(
        at.operands[i], {opcode.arguments()[i], at.opcode, ranges, i + 1 == at.operands.size()},
        result_precision));
  }
  if (is_range && at.opcode == Opcode::dcl_constantbuffer)
    parts[0] += fmt::format("[{}]", at.words[0]);
  for (size_t i = 0; i < opcode.words().size(); ++i) {
    const OperandRole role = opcode.words()[i];
    if (role == OperandRole::return_types) lead = types_text(at.words[i]) + ' ';
    if (role == OperandRole::number) parts.push_back(fmt::to_string(at.words[i]));
    if (role == OperandRole::system_value) parts.push_back(name(system_values(), at.words[i]));
    if (role == OperandRole::float_number)
      parts.push_back("l(" + number_text(at.words[i], OperandRole::float_source) + ")");
  }
  const uint32_t value = kEnumeration.get(at.controls);
  if (opcode.controls == Controls::interpolation) {
    if (value != 0) lead = name(enumeration(opcode.controls), value) + ' ';
  } else if (opcode.controls == Controls::count || !enumeration(opcode.controls).empty()) {
    parts.push_back(name(enumeration(opcode.controls), value));
  }
  if (is_range) parts.push_back(fmt::format("space={}", at.words.back()));
  return fmt::format("{}{}", lead,
                     fmt::join(parts, at.opcode == Opcode::dcl_indexrange ? " " : ", "));
}

std::string arguments_text(const Instruction& at, bool ranges) {
  const Words words = at.words;
  switch (at.opcode) {
    case Opcode::dcl_global_flags: return flags_text(at);
    case Opcode::dcl_indexable_temp:
      return fmt::format("x{}[{}], {}", words[0], words[1], words[2]);
    case Opcode::dcl_function_body: return fmt::format("fb{}", words[0]);
    case Opcode::dcl_function_table:
      return fmt::format("ft{} = {}", words[0],
                         list_text(RegisterFile::function_body, words.subspan(2)));
    case Opcode::dcl_interface:
      return fmt::format("fp{}[{}][{}] = {}", words[0], kInterfaceCount.get(words[2]), words[1],
                         list_text(RegisterFile::function_table, words.subspan(3)));
    case Opcode::fcall:
      return fmt::format("{}[{}]", operand_text(at.operands[0], {OperandRole::object}), words[0]);
    default: return plain_arguments_text(at, ranges);
  }
}

}  // namespace

std::string instruction_text(const Instruction& instruction, bool ranges) {
  if (instruction.opcode == Opcode::custom_data) return data_text(instruction);
  const std::string arguments = arguments_text(instruction, ranges);
  return head_text(instruction) + (arguments.empty() ? "" : " ") + arguments;
}

}  // namespace dxatom::dxbc
