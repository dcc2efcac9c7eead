#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>

#include "model/dxbc/text/operands.h"

namespace dxatom::dxbc {
namespace {

/// With fxc's six decimals where they keep every bit, else with as few digits as do.
template <class Real>
std::string real_text(Real real) {
  std::string text = fmt::format("{:.6f}", real);
  Real read = 0;
  return parse_all(text, read) && read == real ? text : fmt::to_string(real);
}

std::string double_text(uint32_t low, uint32_t high) {
  const uint64_t bits = uint64_t{high} << 32 | low;
  const auto real = std::bit_cast<double>(bits);
  const bool plain = std::isnormal(real) || real == 0;
  return plain ? real_text(real) + 'l' : fmt::format("{:#018x}", bits);
}

std::string literal_text(const Operand& operand, const Place& place) {
  using enum Opcode;
  const std::vector<uint32_t>& words = operand.literal;
  const bool is_wide = operand.file == RegisterFile::literal64;
  const Opcode opcode = place.opcode;
  const bool moves = opcode == mov || opcode == movc || opcode == swapc;
  const bool stores = info(opcode).has(OperandRole::stored_memory) && place.is_last;
  std::vector<std::string> parts;
  for (size_t i = 0; i < words.size(); i += is_wide ? 2 : 1) {
    parts.push_back(is_wide
                        ? double_text(words[i], words[i + 1])
                        : number_text(words[i], stores ? OperandRole::untyped_source : place.role));
  }
  return fmt::format("({})", fmt::join(parts, moves || stores ? "," : ", "));
}

std::string indices_text(const Operand& operand, const Place& place) {
  const std::vector<Index>& indices = operand.indices;
  if (place.role == OperandRole::binding && place.ranges && indices.size() == 3) {
    return fmt::format("{}[{}:{}]", indices[0].offset, indices[1].offset,
                       indices[2].offset == kUnbounded ? "*" : fmt::to_string(indices[2].offset));
  }
  std::string text;
  for (const Index& index : indices) {
    const bool joined = text.empty() && info(operand.file).numbered &&
                        (operand.file != RegisterFile::input || indices.size() == 1);
    if (!index.relative.empty()) {
      text += fmt::format("[{} + {}]", operand_text(index.relative[0], {.ranges = place.ranges}),
                          index.offset);
    } else {
      text += joined ? fmt::to_string(index.offset) : fmt::format("[{}]", index.offset);
    }
  }
  return text;
}

std::string selection_text(const Operand& operand, OperandRole role) {
  if (operand.selection == Selection::mask && operand.mask != 0) {
    return '.' + letters_of(operand.mask);
  }
  if ((operand.selection != Selection::swizzle && operand.selection != Selection::select) ||
      role == OperandRole::binding)
    return "";
  std::string text = ".";
  for (size_t c = 0; c < (operand.selection == Selection::select ? 1 : 4); ++c) {
    text += "xyzw"[operand.swizzle[c]];
  }
  return text;
}

std::string marks_text(const Operand& operand, uint8_t result_precision) {
  const auto name = [](uint8_t precision) {
    return precision < precisions().size() ? precisions()[precision] : "";
  };
  std::string text;
  if (operand.precision != result_precision) {
    text = fmt::format(" {{{} as {}}}", name(operand.precision), name(result_precision));
  } else if (operand.precision != 0) {
    text = fmt::format(" {{{}}}", name(operand.precision));
  }
  return operand.non_uniform ? text + " { nonuniform }" : text;
}

}  // namespace

std::string number_text(uint32_t bits, OperandRole role) {
  const auto real = std::bit_cast<float>(bits);
  // An untyped word is shown as a float if it has a size that people write.
  const bool looks_real = std::abs(real) >= 1e-6F && std::abs(real) < 1e9F;
  if (role == OperandRole::float_source ? std::isnormal(real) || real == 0
                                        : role == OperandRole::untyped_source && looks_real) {
    return real_text(real);
  }
  const auto whole = static_cast<int32_t>(bits);
  return whole >= -10000 && whole <= 10000 ? fmt::to_string(whole) : fmt::format("{:#010x}", bits);
}

std::string operand_text(const Operand& operand, const Place& place,
                         std::optional<uint8_t> result_precision) {
  const RegisterFile file = operand.file;
  const bool is_object = file == RegisterFile::uav || file == RegisterFile::resource ||
                         file == RegisterFile::sampler || file == RegisterFile::shared;
  std::string text(info(file).name);
  if (place.ranges && file != RegisterFile::shared &&
      (is_object || file == RegisterFile::constants)) {
    for (char& letter : text) letter = static_cast<char>(std::toupper(letter));
  }
  text += operand.literal.empty()
              ? indices_text(operand, place) + selection_text(operand, place.role)
              : literal_text(operand, place);
  if (is_object) result_precision.reset();
  return fmt::format("{0}{1}{2}{1}{3}", operand.negate ? "-" : "", operand.absolute ? "|" : "",
                     text, marks_text(operand, result_precision.value_or(operand.precision)));
}

}  // namespace dxatom::dxbc
