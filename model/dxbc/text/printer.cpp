#include <fmt/ranges.h>

#include <cctype>
#include <cmath>

#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/text/parser.h"
#include "model/dxbc/text/text.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

std::string operand_text(const Operand& operand, const OperandContext& context,
                         std::optional<uint8_t> result_precision = {});

bool is_normal_or_zero(auto value) { return std::isnormal(value) || value == 0; }

/// With fxc's six decimals where they keep every bit, else with as few digits as do.
template <class Float>
std::string float_text(Float value) {
  std::string text = fmt::format("{:.6f}", value);
  Float read = 0;
  return parse_all(text, read) && read == value ? text : fmt::to_string(value);
}

/// A word as a float or an integer, by the role of its operand. It reads back as the same bits.
std::string number_text(uint32_t bits, OperandRole role) {
  const auto value = std::bit_cast<float>(bits);
  // An untyped word is shown as a float if it has a size that people write.
  const bool looks_like_float = std::abs(value) >= 1e-6F && std::abs(value) < 1e9F;
  if (role == OperandRole::untyped_source && looks_like_float) return float_text(value);
  if (role == OperandRole::float_source && is_normal_or_zero(value)) return float_text(value);
  const auto whole = static_cast<int32_t>(bits);
  return whole >= -10000 && whole <= 10000 ? fmt::to_string(whole) : fmt::format("{:#010x}", bits);
}

std::string double_text(uint32_t low, uint32_t high) {
  const uint64_t bits = uint64_t{high} << 32 | low;
  const auto value = std::bit_cast<double>(bits);
  return is_normal_or_zero(value) ? float_text(value) + 'l' : fmt::format("{:#018x}", bits);
}

std::string literal_text(const Operand& operand, const OperandContext& context) {
  const std::vector<uint32_t>& words = operand.literal;
  const bool is_double = operand.file == RegisterFile::literal64;
  const bool moves = is_one_of(context.opcode, {Opcode::mov, Opcode::movc, Opcode::swapc});
  const bool stores = info(context.opcode).has(OperandRole::stored_memory) && context.is_last;
  const OperandRole role = stores ? OperandRole::untyped_source : context.role;
  std::vector<std::string> parts;
  for (size_t i = 0; i < words.size(); i += is_double ? 2 : 1)
    parts.push_back(is_double ? double_text(words[i], words[i + 1]) : number_text(words[i], role));
  return fmt::format("({})", fmt::join(parts, moves || stores ? "," : ", "));
}

std::string indices_text(const Operand& operand, const OperandContext& context) {
  const std::vector<Index>& indices = operand.indices;
  if (context.role == OperandRole::binding && context.has_ranges && indices.size() == 3) {
    return fmt::format("{}[{}:{}]", indices[0].offset, indices[1].offset,
                       indices[2].offset == kUnbounded ? "*" : fmt::to_string(indices[2].offset));
  }
  std::string text;
  for (const Index& index : indices) {
    const bool joined = text.empty() && info(operand.file).numbered &&
                        (operand.file != RegisterFile::input || indices.size() == 1);
    if (!index.relative.empty()) {
      text += fmt::format("[{} + {}]",
                          operand_text(index.relative[0], {.has_ranges = context.has_ranges}),
                          index.offset);
    } else {
      text += joined ? fmt::to_string(index.offset) : fmt::format("[{}]", index.offset);
    }
  }
  return text;
}

std::string selection_text(const Operand& operand, OperandRole role) {
  using enum Selection;
  if (operand.selection == mask && operand.mask != 0) return '.' + letters_of(operand.mask);
  if (!is_one_of(operand.selection, {swizzle, select}) || role == OperandRole::binding) return "";
  std::string text = ".";
  for (const uint8_t component : operand.swizzle) text += kComponentLetters[component];
  return operand.selection == select ? text.substr(0, 2) : text;
}

std::string attributes_text(const Operand& operand, uint8_t result_precision) {
  const auto name = [](uint8_t precision) {
    return precision < std::size(kPrecisions) ? kPrecisions[precision] : "";
  };
  std::string text;
  if (operand.precision != result_precision) {
    text = fmt::format(" {{{} as {}}}", name(operand.precision), name(result_precision));
  } else if (operand.precision != 0) {
    text = fmt::format(" {{{}}}", name(operand.precision));
  }
  return operand.non_uniform ? text + " { nonuniform }" : text;
}

/// `result_precision` is that of the instruction's destination, for a source.
std::string operand_text(const Operand& operand, const OperandContext& context,
                         std::optional<uint8_t> result_precision) {
  using enum RegisterFile;
  const RegisterFile file = operand.file;
  const bool is_object = is_one_of(file, {uav, resource, sampler, shared});
  std::string text(info(file).name);
  if (context.has_ranges && is_one_of(file, {uav, resource, sampler, constants})) {
    for (char& letter : text) letter = static_cast<char>(std::toupper(letter));
  }
  text += operand.literal.empty()
              ? indices_text(operand, context) + selection_text(operand, context.role)
              : literal_text(operand, context);
  if (is_object) result_precision.reset();
  return fmt::format("{0}{1}{2}{1}{3}", operand.negate ? "-" : "", operand.absolute ? "|" : "",
                     text, attributes_text(operand, result_precision.value_or(operand.precision)));
}

std::string types_text(uint32_t token) {
  const auto type = [&](uint32_t c) {
    return name_or_number(kReturnTypeNames, token >> 4 * c & 0xf);
  };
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
      values += fmt::format("({}{})", name_or_number(kDimensionNames, kDimension.get(token)),
                            stride != 0 ? fmt::format(", stride={}", stride) : "");
    } else if (kKind.get(token) == kTypes) {
      values += types_text(kReturnTypes.get(token));
    }
  }
  return names + precise_text(at) + values;
}

std::string opcode_text(const Instruction& at) {
  const Controls controls = info(at.opcode).controls;
  std::string text(at.mnemonic());
  if (controls == Controls::resource || controls == Controls::typed_uav) {
    text += '_' + name_or_number(kDimensionNames, control::kDimension.get(at.controls));
  }
  if (controls == Controls::resource && dimension_of(at).multisampled)
    text += fmt::format("({})", kSampleCount.get(at.controls));
  std::string flags = controls == Controls::test && !at.has(control::kNonzero) ? "_z" : "";
  for (const Suffix& suffix : kSuffixes) {
    if (suffix.controls == controls && at.has(suffix.bit)) flags += fmt::format("_{}", suffix.name);
  }
  const bool flags_last = !at.extended.empty() && controls != Controls::result;
  return text + (flags_last ? extensions_text(at) + flags : flags + extensions_text(at));
}

std::string custom_data_text(const Instruction& at) {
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

std::string list_text(RegisterFile file, std::span<const uint32_t> numbers) {
  const std::string_view prefix = info(file).name;
  if (numbers.empty()) return "{}";
  return fmt::format("{{{}{}}}", prefix, fmt::join(numbers, fmt::format(", {}", prefix)));
}

std::string flags_text(const Instruction& at) {
  std::vector<std::string_view> flags;
  for (uint32_t bit = 0; bit < std::size(kGlobalFlags); ++bit) {
    if (at.has(1U << (control::kShift + bit))) flags.push_back(kGlobalFlags[bit]);
  }
  return fmt::to_string(fmt::join(flags, " | "));
}

std::vector<std::string> operand_texts(const Instruction& at, bool has_ranges) {
  const OpcodeInfo& opcode = info(at.opcode);
  std::vector<std::string> texts;
  std::optional<uint8_t> result_precision;
  for (size_t i = 0; i < at.operands.size(); ++i) {
    const OperandContext context{opcode.roles[i], at.opcode, has_ranges,
                                 i + 1 == at.operands.size()};
    texts.push_back(operand_text(at.operands[i], context, result_precision));
    if (i + 1 == opcode.destinations)
      result_precision = at.operands[at.operands[0].file == RegisterFile::null ? i : 0].precision;
  }
  return texts;
}

std::string plain_arguments_text(const Instruction& at, bool has_ranges) {
  using enum OperandRole;
  const OpcodeInfo& opcode = info(at.opcode);
  const bool is_range = has_ranges && opcode.has(binding);
  std::string lead;
  std::vector<std::string> parts = operand_texts(at, has_ranges);
  if (is_range && at.opcode == Opcode::dcl_constantbuffer)
    parts[0] += fmt::format("[{}]", at.words[0]);
  for (size_t i = 0; i < opcode.words().size(); ++i) {
    const OperandRole role = opcode.words()[i];
    if (role == return_types) lead = types_text(at.words[i]) + ' ';
    if (role == number) parts.push_back(fmt::to_string(at.words[i]));
    if (role == system_value) parts.push_back(name_or_number(kSystemValueNames, at.words[i]));
    if (role == float_number) parts.push_back("l(" + number_text(at.words[i], float_source) + ")");
  }
  const Names names = enumeration(opcode.controls);
  const uint32_t value = kEnumeration.get(at.controls);
  if (opcode.controls == Controls::interpolation) {
    if (value != 0) lead = name_or_number(names, value) + ' ';
  } else if (opcode.controls == Controls::count || !names.empty()) {
    parts.push_back(name_or_number(names, value));
  }
  if (is_range) parts.push_back(fmt::format("space={}", at.words.back()));
  return lead + fmt::to_string(fmt::join(parts, at.opcode == Opcode::dcl_indexrange ? " " : ", "));
}

std::string arguments_text(const Instruction& at, bool has_ranges) {
  const std::span words = at.words;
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
    default: return plain_arguments_text(at, has_ranges);
  }
}

std::string instruction_text(const Instruction& instruction, bool has_ranges) {
  if (instruction.opcode == Opcode::custom_data) return custom_data_text(instruction);
  const std::string arguments = arguments_text(instruction, has_ranges);
  return opcode_text(instruction) + (arguments.empty() ? "" : " ") + arguments;
}

/// With the tokens in a comment, unless the statement alone assembles to them.
std::string exact_text(const Instruction& instruction, bool has_ranges) {
  std::string statement = instruction_text(instruction, has_ranges);
  if (instruction.opcode == Opcode::custom_data) return statement;
  const std::vector<uint32_t> tokens = encode(instruction, has_ranges);
  try {
    if (encode_fields(parse_instruction(statement, 0, has_ranges)) == tokens) return statement;
  } catch (const InputError&) {
    // Some tokens have no spelling that the parser takes.
  }
  return fmt::format("{}  {} {:08x}", statement, kTokensComment, fmt::join(tokens, " "));
}

std::string hlsl_comment(const Instruction& at) {
  if (!at.name.empty()) return fmt::format("  {} {}", kHlslComment, escaped(at.name, "$.[]"));
  if (at.source.line == 0) return "";
  return fmt::format("  {} {}:{}", kHlslComment, escaped(at.source.file, "./-+"), at.source.line);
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
    if (depth > 0 && is_one_of(each.opcode, {else_, endif, endloop, endswitch})) --depth;
    text.append(2 * std::min<size_t>(depth, limits::kNesting), ' ');
    text += exact_text(each, program.has_ranges()) + hlsl_comment(each) + '\n';
    if (is_one_of(each.opcode, {else_, if_, loop, switch_})) ++depth;
  }
  return text + tables_text(program);
}

}  // namespace dxatom::dxbc
