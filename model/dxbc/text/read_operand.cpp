#include <algorithm>

#include "model/dxbc/text/operands.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

Operand read_nested(Scanner& in, const Place& place, uint32_t depth);

void read_literal(Scanner& in, RegisterFile file, Operand& operand) {
  operand.file = file;
  do {
    file == RegisterFile::literal ? operand.literal.push_back(in.number())
                                  : in.wide_number(operand.literal);
  } while (operand.literal.size() < 4 && in.accept(','));
  if (operand.literal.size() > 4) in.expected("two doubles");
  in.expect(')');
  const bool scalar = operand.literal.size() == (file == RegisterFile::literal ? 1 : 2);
  operand.selection = scalar ? Selection::scalar : Selection::mask;
  if (!scalar) operand.literal.resize(4);
}

void read_indices(Scanner& in, const Place& place, uint32_t depth, Operand& operand) {
  const bool is_range = place.role == OperandRole::binding && place.ranges;
  while (operand.indices.size() < (is_range ? 4U : 3U) && in.accept('[')) {
    Index& index = operand.indices.emplace_back();
    const bool relative = kDigits.find(in.peek()) == std::string_view::npos;
    if (relative) index.relative.push_back(read_nested(in, {.ranges = place.ranges}, depth + 1));
    if (!relative || in.accept('+') || in.peek() == '-') index.offset = in.integer();
    if (is_range && operand.indices.size() == 2 && in.accept(':')) {
      operand.indices.push_back({in.accept('*') ? kUnbounded : in.integer()});
    }
    in.expect(']');
  }
}

void read_register(Scanner& in, const Place& place, uint32_t depth, Operand& operand) {
  const std::string_view name = in.word();
  if (name.empty()) in.expected("an operand");
  if (same_word(name, "l") && in.accept('('))
    return read_literal(in, RegisterFile::literal, operand);
  if (same_word(name, "d") && in.accept('('))
    return read_literal(in, RegisterFile::literal64, operand);
  const std::string_view letters = name.substr(0, name.find_first_of(kDigits));
  const bool numbered = letters.size() < name.size();
  const auto files = all_files();
  const auto file = std::find_if(files.begin(), files.end(), [&](const RegisterFileInfo& each) {
    return same_word(each.name, letters) && (each.numbered || (!numbered && each.name.size() > 1));
  });
  if (file == files.end() || (numbered && !parse_all(name.substr(letters.size()),
                                                     operand.indices.emplace_back().offset))) {
    reject_line(in.line(), "unknown register '{}'", excerpt(name));
  }
  operand.file = static_cast<RegisterFile>(file - files.begin());
  read_indices(in, place, depth, operand);
  if (file->numbered && operand.indices.empty()) in.expected("a register's number");
}

/// What fxc encodes for a register that is written without components.
Selection implied_selection(RegisterFile file, const Place& place) {
  const OperandRole role = place.role;
  if (role == OperandRole::binding) {
    return place.ranges || file == RegisterFile::constants ? Selection::swizzle : Selection::none;
  }
  if (role == OperandRole::updated_memory || role == OperandRole::label ||
      role == OperandRole::object || file == RegisterFile::null)
    return Selection::none;
  if (!info(file).scalar)
    return role == OperandRole::destination || role == OperandRole::stored_memory
               ? Selection::mask
               : Selection::swizzle;
  constexpr std::array kDeclaredWithOne{RegisterFile::depth,          RegisterFile::depth_at_least,
                                        RegisterFile::depth_at_most,  RegisterFile::coverage_in,
                                        RegisterFile::inner_coverage, RegisterFile::stencil_out};
  const bool has_one = !info(place.opcode).declares() ||
                       std::count(kDeclaredWithOne.begin(), kDeclaredWithOne.end(), file) == 1;
  return has_one ? Selection::scalar : Selection::none;
}

void read_selection(Scanner& in, const Place& place, Operand& operand) {
  if (!in.accept('.')) return select_components(operand, "", place);
  const std::string_view letters = in.word();
  if (letters.empty() || letters.size() > 4 || !mask_of(letters)) {
    reject_line(in.line(), "'{}' is no swizzle: expected one to four of x, y, z and w",
                excerpt(letters));
  }
  select_components(operand, letters, place);
}

/// {nonuniform}, {min16f}, or {min16f as def32}, whose second half repeats the destination's.
void read_marks(Scanner& in, Operand& operand) {
  while (in.accept('{')) {
    do {
      if (in.accept("nonuniform")) {
        operand.non_uniform = true;
        continue;
      }
      operand.precision =
          static_cast<uint8_t>(in.expect(precisions(), "a precision or nonuniform"));
      if (in.accept("as")) in.expect(precisions(), "a precision");
    } while (in.accept(',') || (in.peek() != '}' && !in.at_end()));
    in.expect('}');
  }
}

Operand read_nested(Scanner& in, const Place& place, uint32_t depth) {
  if (depth > limits::kIndexDepth) reject_line(in.line(), "relative indices are nested too deeply");
  Operand operand;
  operand.negate = in.accept('-');
  operand.absolute = in.accept('|');
  read_register(in, place, depth, operand);
  if (operand.literal.empty()) read_selection(in, place, operand);
  read_marks(in, operand);
  if (operand.absolute) in.expect('|');
  read_marks(in, operand);
  return operand;
}

}  // namespace

void select_components(Operand& operand, std::string_view letters, const Place& place) {
  if (letters.empty()) {
    operand.selection = implied_selection(operand.file, place);
    if (operand.selection == Selection::mask) operand.mask = 0xf;
  } else if (place.role == OperandRole::destination || place.role == OperandRole::stored_memory) {
    operand.selection = Selection::mask;
    operand.mask = static_cast<uint8_t>(mask_of(letters).value());
  } else {
    operand.selection = letters.size() == 1 ? Selection::select : Selection::swizzle;
    for (size_t i = 0; i < 4; ++i) {
      const char letter = letters[std::min(i, letters.size() - 1)];
      operand.swizzle[i] = static_cast<uint8_t>(std::string_view("xyzwXYZW").find(letter) % 4);
    }
  }
}

Operand read_operand(Scanner& in, const Place& place) { return read_nested(in, place, 0); }

}  // namespace dxatom::dxbc
