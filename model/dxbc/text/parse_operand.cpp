#include "model/dxbc/text/parser.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

constexpr auto kLiteralFiles = {RegisterFile::literal, RegisterFile::literal64};

void parse_literal(Scanner& in, RegisterFile file, Operand& operand) {
  operand.file = file;
  do {
    file == RegisterFile::literal ? operand.literal.push_back(in.number())
                                  : in.double_number(operand.literal);
  } while (operand.literal.size() < 4 && in.accept(','));
  if (operand.literal.size() > 4) in.expected("two doubles");
  in.expect(')');
  const bool scalar = operand.literal.size() == (file == RegisterFile::literal ? 1 : 2);
  operand.selection = scalar ? Selection::scalar : Selection::mask;
  if (!scalar) operand.literal.resize(4);
}

void parse_indices(Scanner& in, const OperandContext& context, uint32_t depth, Operand& operand) {
  const bool is_range = context.role == OperandRole::binding && context.has_ranges;
  while (operand.indices.size() < (is_range ? 4U : 3U) && in.accept('[')) {
    Index& index = operand.indices.emplace_back();
    const bool relative = !is_digit(in.peek());
    if (relative)
      index.relative.push_back(parse_operand(in, {.has_ranges = context.has_ranges}, depth + 1));
    if (!relative || in.accept('+') || in.peek() == '-') index.offset = in.integer();
    if (is_range && operand.indices.size() == 2 && in.accept(':')) {
      operand.indices.push_back({in.accept('*') ? kUnbounded : in.integer()});
    }
    in.expect(']');
  }
}

std::optional<RegisterFile> file_named(std::string_view name, bool has_number) {
  if (iequals(name, "label") && has_number) return RegisterFile::label;  // as fxc has it in a call
  for (size_t i = 0; i < all_files().size(); ++i) {
    const auto file = static_cast<RegisterFile>(i);
    if (is_one_of(file, kLiteralFiles)) continue;
    if (iequals(info(file).name, name) && (info(file).numbered || !has_number)) return file;
  }
  return std::nullopt;
}

void parse_register(Scanner& in, const OperandContext& context, uint32_t depth, Operand& operand) {
  const std::string_view name = in.word();
  if (name.empty()) in.expected("an operand");
  for (const RegisterFile file : kLiteralFiles) {
    if (iequals(name, info(file).name) && in.accept('(')) return parse_literal(in, file, operand);
  }
  const std::string_view letters = name.substr(0, name.find_first_of(kDigits));
  const std::string_view digits = name.substr(letters.size());
  const std::optional<RegisterFile> file = file_named(letters, !digits.empty());
  if (!file || (!digits.empty() && !parse_all(digits, operand.indices.emplace_back().offset)))
    in.fail("unknown register '{}'", excerpt(name));
  operand.file = *file;
  parse_indices(in, context, depth, operand);
  if (info(*file).numbered && operand.indices.empty()) in.expected("a register's number");
}

bool is_written(OperandRole role) {
  return role == OperandRole::destination || role == OperandRole::stored_memory;
}

/// What fxc encodes for a register that is written without components.
Selection implied_selection(RegisterFile file, const OperandContext& context) {
  using enum RegisterFile;
  using Role = OperandRole;
  if (context.role == Role::binding)
    return context.has_ranges || file == constants ? Selection::swizzle : Selection::none;
  if (is_one_of(context.role, {Role::updated_memory, Role::label, Role::object}) || file == null)
    return Selection::none;
  if (!info(file).scalar) return is_written(context.role) ? Selection::mask : Selection::swizzle;
  const bool declared_scalar = is_one_of(
      file, {depth, depth_at_least, depth_at_most, coverage_in, inner_coverage, stencil_out});
  return declared_scalar || !info(context.opcode).declares() ? Selection::scalar : Selection::none;
}

void parse_selection(Scanner& in, const OperandContext& context, Operand& operand) {
  if (!in.accept('.')) return select_components(operand, "", context);
  const std::string_view letters = in.word();
  if (letters.empty() || letters.size() > 4 || !mask_of(letters))
    in.fail("'{}' is no swizzle: expected one to four of x, y, z and w", excerpt(letters));
  select_components(operand, letters, context);
}

/// {nonuniform}, {min16f}, or {min16f as def32}, whose second half repeats the destination's.
void parse_attributes(Scanner& in, Operand& operand) {
  while (in.accept('{')) {
    do {
      if (in.accept("nonuniform")) {
        operand.non_uniform = true;
        continue;
      }
      operand.precision = in.expect(kPrecisions, "a precision or nonuniform");
      if (in.accept("as")) in.expect(kPrecisions, "a precision");
    } while (in.accept(',') || (in.peek() != '}' && !in.at_end()));
    in.expect('}');
  }
}

}  // namespace

bool is_register(std::string_view name) {
  const std::string_view letters = name.substr(0, name.find_first_of(kDigits));
  const std::string_view digits = name.substr(letters.size());
  return file_named(letters, !digits.empty()) && std::ranges::all_of(digits, is_digit);
}

void select_components(Operand& operand, std::string_view letters, const OperandContext& context) {
  if (letters.empty()) {
    operand.selection = implied_selection(operand.file, context);
    if (operand.selection == Selection::mask) operand.mask = 0xf;
  } else if (is_written(context.role)) {
    operand.selection = Selection::mask;
    operand.mask = mask_of(letters).value();
  } else {
    operand.selection = letters.size() == 1 ? Selection::select : Selection::swizzle;
    for (size_t i = 0; i < 4; ++i) {
      const char letter = letters[std::min(i, letters.size() - 1)];
      operand.swizzle[i] = kComponentLetters.find(to_lower(letter));
    }
  }
}

Operand parse_operand(Scanner& in, const OperandContext& context, uint32_t depth) {
  if (depth > limits::kIndexDepth) in.fail("relative indices are nested too deeply");
  Operand operand;
  operand.negate = in.accept('-');
  operand.absolute = in.accept('|');
  parse_register(in, context, depth, operand);
  if (operand.literal.empty()) parse_selection(in, context, operand);
  parse_attributes(in, operand);
  if (operand.absolute) in.expect('|');
  parse_attributes(in, operand);
  return operand;
}

}  // namespace dxatom::dxbc
