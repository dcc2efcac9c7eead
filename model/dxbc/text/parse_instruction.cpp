#include <map>

#include "model/dxbc/text/parser.h"

namespace dxatom::dxbc {
namespace {

constexpr size_t kMaxMnemonicLength = 128;

/// With the spellings of Microsoft's documentation, where fxc has others.
const std::map<std::string, Opcode, std::less<>>& mnemonics() {
  static const auto table = [] {
    std::map<std::string, Opcode, std::less<>> names{
        {"ld2dms", Opcode::ldms},
        {"emitthencut", Opcode::emit_then_cut},
        {"emitthencut_stream", Opcode::emit_then_cut_stream},
        {"dcl_maxoutputvertexcount", Opcode::dcl_maxout},
        {std::string(kCustomData), Opcode::custom_data}};
    for (const OpcodeInfo& each : all_opcodes())
      names[lower_case(std::string(each.mnemonic))] = each.opcode;
    return names;
  }();
  return table;
}

/// The longest start of a mnemonic that is an opcode's; empty if there is none.
std::string stem_of(std::string_view mnemonic) {
  if (mnemonic.size() > kMaxMnemonicLength) return {};
  std::string stem = lower_case(std::string(mnemonic));
  while (!stem.empty() && !mnemonics().contains(stem))
    stem.resize(stem.find('_') == kNotFound ? 0 : stem.rfind('_'));
  return stem;
}

class InstructionParser {
 public:
  InstructionParser(std::string_view statement, uint32_t line, bool has_ranges)
      : in_(statement, line), has_ranges_(has_ranges), out_{.line = line} {}

  Instruction parse() && {
    parse_opcode();
    switch (out_.opcode) {
      case Opcode::custom_data:
        iequals(mnemonic_, kCustomData) ? parse_custom_data() : parse_immediate_constants();
        break;
      case Opcode::dcl_indexable_temp: parse_indexable_temp(); break;
      case Opcode::dcl_global_flags: parse_flags(); break;
      case Opcode::dcl_function_body: out_.words = {function_body()}; break;
      case Opcode::dcl_function_table: parse_function_table(); break;
      case Opcode::dcl_interface: parse_interface(); break;
      case Opcode::fcall: parse_interface_call(); break;
      default: parse_arguments();  // by their roles
    }
    if (!in_.at_end()) in_.expected("the end of the instruction");
    return std::move(out_);
  }

 private:
  [[noreturn]] void unknown() const { in_.fail("unknown instruction '{}'", excerpt(mnemonic_)); }

  void parse_opcode() {
    mnemonic_ = in_.word();
    if (mnemonic_.empty()) in_.expected("an instruction");
    const std::string stem = stem_of(mnemonic_);
    if (stem.empty()) unknown();
    out_.opcode = mnemonics().find(stem)->second;
    if (info(out_.opcode).controls == Controls::test && stem.size() == mnemonic_.size()) {
      in_.fail("{} needs _z or _nz", out_.mnemonic());
    }
    parse_suffixes(mnemonic_.substr(stem.size()));
    parse_precise();
    if (has_offsets_) parse_offsets();
    if (has_resource_) parse_resource();
    if (in_.peek() == '_') parse_suffixes(in_.word());
    parse_precise();
  }

  void parse_suffixes(std::string_view rest) {
    const Controls controls = info(out_.opcode).controls;
    const bool typed = controls == Controls::resource || controls == Controls::typed_uav;
    const bool accesses = std::ranges::any_of(info(out_.opcode).operands(), is_memory);
    while (!rest.empty()) {
      const std::string_view part = rest.substr(1, rest.find('_', 1) - 1);
      rest.remove_prefix(part.size() + 1);
      const Suffix* suffix = std::ranges::find_if(kSuffixes, [&](const Suffix& each) {
        return each.controls == controls && iequals(each.name, part);
      });
      const auto dimension = typed ? index_of(kDimensionNames, part) : std::nullopt;
      if (suffix != std::end(kSuffixes)) {
        out_.controls |= suffix->bit;
      } else if (dimension) {
        out_.controls |= control::kDimension.put(*dimension);
      } else if (accesses && iequals(part, "aoffimmi")) {
        has_offsets_ = true;
      } else if (accesses && iequals(part, "indexable")) {
        has_resource_ = true;
      } else if (controls == Controls::sync && iequals(part, "sat")) {
        continue;  // fxc prints the bit of _ugroup as this too
      } else if (controls != Controls::test || !iequals(part, "z")) {
        unknown();
      }
    }
  }

  void parse_precise() {
    if (info(out_.opcode).declares() || !in_.accept('[')) return;
    in_.expect("precise");
    std::optional<uint32_t> mask = 0xf;
    if (in_.accept('(')) {
      mask = mask_of(in_.word());
      in_.expect(')');
    }
    if (!mask) in_.fail("precise takes a mask of x, y, z and w");
    in_.expect(']');
    out_.controls |= control::kPrecise.put(*mask);
  }

  uint32_t field(Field field, std::string_view what) {
    const uint32_t value = in_.integer();
    if (value > field.max()) in_.fail("{} is limited to {}", what, field.max());
    return field.put(value);
  }

  void parse_offsets() {
    uint32_t token = extension::kOffsets;
    in_.expect('(');
    for (uint32_t axis = 0; axis == 0 || (axis < 3 && in_.accept(',')); ++axis) {
      const uint32_t offset = in_.integer();
      if (offset + 8 > 15) in_.fail("a texel offset must be from -8 to 7");
      token |= extension::offset_field(axis).put(offset);
    }
    in_.expect(')');
    out_.extended.push_back(token);
  }

  void parse_resource() {
    in_.expect('(');
    uint32_t token = extension::kResource |
                     extension::kDimension.put(in_.expect(kDimensionNames, "a dimension"));
    if (in_.accept(',')) {
      in_.expect("stride");
      in_.expect('=');
      token |= field(extension::kStride, "this stride");
    }
    in_.expect(')');
    out_.extended.push_back(token);
    if (in_.peek() == '(') {
      out_.extended.push_back(extension::kTypes | extension::kReturnTypes.put(parse_types()));
    }
  }

  uint32_t parse_types() {
    if (Scanner ahead = in_; ahead.accept('(') && is_digit(ahead.peek())) {
      in_ = ahead;
      out_.controls |= field(kSampleCount, "the sample count");
      in_.expect(')');
    }
    uint32_t types = 0;
    for (uint32_t c = 0; c < 4; ++c) {
      in_.expect(c == 0 ? '(' : ',');
      const bool bracketed = in_.accept('<');  // as in <continued>
      types |= in_.expect(kReturnTypeNames, "a return type") << 4 * c;
      if (bracketed) in_.expect('>');
    }
    in_.expect(')');
    return types;
  }

  void parse_immediate_constants() {
    out_.controls = control::kImmediateConstants;
    in_.expect('{');
    while (in_.accept('{')) {
      for (int c = 0; c < 4; ++c) {
        out_.words.push_back(in_.number());
        in_.expect(c < 3 ? ',' : '}');
      }
      in_.accept(',');
    }
    in_.expect('}');
  }

  /// Calls `item` for each of { a, b, c }, and returns their number.
  template <class Item>
  uint32_t parse_list(Item item) {
    const size_t before = out_.words.size();
    in_.expect('{');
    while (!in_.accept('}')) {
      if (out_.words.size() > before) in_.expect(',');
      out_.words.push_back(item());
    }
    return static_cast<uint32_t>(out_.words.size() - before);
  }

  void parse_custom_data() {
    out_.controls = field({control::kShift, 21}, "the class of data");
    if (out_.controls == control::kImmediateConstants) in_.expected("dcl_immediateConstantBuffer");
    parse_list([&] { return in_.integer(); });
  }

  /// The numbers in a register that must look like `pattern`.
  std::vector<uint32_t> object(RegisterFile file, std::string_view pattern) {
    Scanner start = in_;
    const Operand operand = parse_operand(in_, {OperandRole::object});
    std::vector<uint32_t> numbers;
    for (const Index& index : operand.indices) {
      if (!index.relative.empty()) start.expected(pattern);
      numbers.push_back(index.offset);
    }
    if (operand.file != file || std::ssize(numbers) != std::ranges::count(pattern, '#'))
      start.expected(pattern);
    return numbers;
  }

  uint32_t function_body() { return object(RegisterFile::function_body, "fb#")[0]; }
  uint32_t function_table() { return object(RegisterFile::function_table, "ft#")[0]; }

  void parse_indexable_temp() {
    out_.words = object(RegisterFile::indexable, "x#[#]");
    in_.expect(',');
    out_.words.push_back(in_.integer());
  }

  void parse_flags() {
    if (in_.at_end()) return;
    do {
      out_.controls |= 1U << (control::kShift + in_.expect(kGlobalFlags, "a global flag"));
    } while (in_.accept('|'));
  }

  void parse_function_table() {
    out_.words = {function_table(), 0};
    in_.expect('=');
    const uint32_t bodies = parse_list([&] { return function_body(); });
    out_.words[1] = bodies;
  }

  void parse_interface() {
    const std::vector<uint32_t> sizes = object(RegisterFile::interface, "fp#[#][#]");
    out_.words = {sizes[0], sizes[2], 0};
    in_.expect('=');
    const uint32_t tables = parse_list([&] { return function_table(); });
    if (tables > kTableCount.max() || sizes[1] > kInterfaceCount.max()) {
      in_.fail("an interface is limited to {} tables and elements", kTableCount.max());
    }
    out_.words[2] = kTableCount.put(tables) | kInterfaceCount.put(sizes[1]);
  }

  void parse_interface_call() {
    Operand& callee = out_.operands.emplace_back(parse_operand(in_, {OperandRole::object}));
    if (callee.indices.size() != 3 || !callee.indices[2].relative.empty()) {
      in_.expected("fp#[index][#]");
    }
    out_.words = {callee.indices[2].offset};
    callee.indices.pop_back();
  }

  void parse_enumeration() {
    const auto value = in_.accept(enumeration(info(out_.opcode).controls));
    out_.controls |= kEnumeration.put(value.value_or(0));
  }

  void parse_argument(OperandRole role) {
    if (role == OperandRole::number) {
      out_.words.push_back(in_.integer());
    } else if (role == OperandRole::system_value) {
      out_.words.push_back(in_.expect(kSystemValueNames, "a system value"));
    } else if (role == OperandRole::float_number) {
      const Operand value = parse_operand(in_, {OperandRole::float_source});
      if (value.file != RegisterFile::literal) in_.expected("a literal");
      out_.words.push_back(value.literal[0]);
    } else {
      out_.operands.push_back(parse_operand(in_, {role, out_.opcode, has_ranges_}));
    }
  }

  void parse_range() {
    std::vector<Index>& indices = out_.operands[0].indices;
    const bool sized = out_.opcode == Opcode::dcl_constantbuffer;
    if (indices.size() != (sized ? 4 : 3) || !indices.back().relative.empty()) {
      in_.fail("shader model 5.1 declares a range, as in {}", sized ? "CB0[3:3][size]" : "U0[3:3]");
    }
    if (sized) out_.words.push_back(indices[3].offset);
    indices.resize(3);
  }

  void parse_arguments() {
    const OpcodeInfo& opcode = info(out_.opcode);
    if (opcode.controls == Controls::count) out_.controls = field(kEnumeration, "the count");
    parse_enumeration();
    if (out_.opcode == Opcode::dcl_input_ps_sgv && out_.controls == 0) {
      out_.controls = kEnumeration.put(1);  // constant, which older listings leave unsaid
    }
    if (opcode.has(OperandRole::return_types)) out_.words.push_back(parse_types());
    out_.operands.reserve(opcode.operands().size());
    for (size_t i = 0; i < opcode.position(OperandRole::return_types); ++i) {
      if (i > 0 && !in_.accept(',') && out_.opcode != Opcode::dcl_indexrange) {
        in_.expected(fmt::format("{} operands for {}", opcode.role_count, opcode.mnemonic));
      }
      parse_argument(opcode.roles[i]);
    }
    parse_options(has_ranges_ && opcode.has(OperandRole::binding));
  }

  /// What may follow the arguments in any order: a named control, and the space of a range.
  void parse_options(bool is_range) {
    if (is_range) parse_range();
    uint32_t space = 0;
    while ((is_range || !enumeration(info(out_.opcode).controls).empty()) && in_.accept(',')) {
      if (is_range && in_.accept("space")) {
        in_.expect('=');
        space = in_.integer();
      } else {
        parse_enumeration();
      }
    }
    if (is_range) out_.words.push_back(space);
  }

  Scanner in_;
  bool has_ranges_;
  Instruction out_;
  std::string_view mnemonic_;  // with its suffixes
  bool has_offsets_ = false;
  bool has_resource_ = false;
};

}  // namespace

std::optional<Opcode> opcode_named(std::string_view mnemonic) {
  const std::string stem = stem_of(mnemonic);
  return stem.empty() ? std::nullopt : std::optional(mnemonics().at(stem));
}

Instruction parse_instruction(std::string_view statement, uint32_t line, bool has_ranges) {
  return InstructionParser(statement, line, has_ranges).parse();
}

}  // namespace dxatom::dxbc
