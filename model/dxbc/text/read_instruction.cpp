#include <algorithm>
#include <cctype>
#include <map>

#include "model/dxbc/text/instructions.h"
#include "model/dxbc/text/operands.h"
#include "model/error.h"

namespace dxatom::dxbc {
namespace {

constexpr size_t kLongestWord = 128;

std::string lower_case(std::string_view word) {
  std::string lower(word);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

/// With the spellings of Microsoft's documentation, where fxc has others.
const std::map<std::string, Opcode, std::less<>>& mnemonics() {
  static const auto table = [] {
    std::map<std::string, Opcode, std::less<>> names{
        {"ld2dms", Opcode::ldms},
        {"emitthencut", Opcode::emit_then_cut},
        {"emitthencut_stream", Opcode::emit_then_cut_stream},
        {"dcl_maxoutputvertexcount", Opcode::dcl_maxout},
        {std::string(kCustomData), Opcode::custom_data}};
    for (const OpcodeInfo& each : all_opcodes()) names[lower_case(each.mnemonic)] = each.opcode;
    return names;
  }();
  return table;
}

class Reader {
 public:
  Reader(std::string_view statement, uint32_t line, bool ranges)
      : in_(statement, line), ranges_(ranges), out_{.line = line} {}

  Instruction read() && {
    read_head();
    switch (out_.opcode) {
      case Opcode::custom_data: same_word(word_, kCustomData) ? read_data() : read_vectors(); break;
      case Opcode::dcl_indexable_temp: read_array(); break;
      case Opcode::dcl_global_flags: read_flags(); break;
      case Opcode::dcl_function_body:
        out_.words = object(RegisterFile::function_body, "fb#");
        break;
      case Opcode::dcl_function_table: read_function_table(); break;
      case Opcode::dcl_interface: read_interface(); break;
      case Opcode::fcall: read_interface_call(); break;
      default: read_arguments();
    }
    if (!in_.at_end()) in_.expected("the end of the instruction");
    return std::move(out_);
  }

 private:
  [[noreturn]] void unknown() const {
    reject_line(out_.line, "unknown instruction '{}'", excerpt(word_));
  }

  void read_head() {
    word_ = in_.word();
    if (word_.empty()) in_.expected("an instruction");
    if (word_.size() > kLongestWord) unknown();
    const std::string lower = lower_case(word_);
    std::string_view stem = lower;
    while (!mnemonics().contains(stem)) {
      if (stem.find('_') == std::string_view::npos) unknown();
      stem = stem.substr(0, stem.rfind('_'));
    }
    out_.opcode = mnemonics().find(stem)->second;
    if (info(out_.opcode).controls == Controls::test && stem.size() == word_.size()) {
      reject_line(out_.line, "{} needs _z or _nz", out_.mnemonic());
    }
    read_suffixes(word_.substr(stem.size()));
    read_precise();
    if (has_offsets_) read_offsets();
    if (has_resource_) read_resource();
    if (in_.peek() == '_') read_suffixes(in_.word());
    read_precise();
  }

  void read_suffixes(std::string_view rest) {
    const Controls controls = info(out_.opcode).controls;
    const bool typed = controls == Controls::resource || controls == Controls::typed_uav;
    while (!rest.empty()) {
      const std::string_view part = rest.substr(1, rest.find('_', 1) - 1);
      rest.remove_prefix(part.size() + 1);
      const auto suffix =
          std::find_if(suffixes().begin(), suffixes().end(), [&](const Suffix& each) {
            return each.controls == controls && same_word(each.name, part);
          });
      const auto dimension = typed ? number_of(dimensions(), part) : std::nullopt;
      const bool accesses = info(out_.opcode).position(is_memory) < info(out_.opcode).role_count;
      if (suffix != suffixes().end()) {
        out_.controls |= suffix->bit;
      } else if (dimension) {
        out_.controls |= control::kDimension.put(*dimension);
      } else if (accesses && same_word(part, "aoffimmi")) {
        has_offsets_ = true;
      } else if (accesses && same_word(part, "indexable")) {
        has_resource_ = true;
      } else if (controls != Controls::test || !same_word(part, "z")) {
        unknown();
      }
    }
  }

  void read_precise() {
    if (info(out_.opcode).declares() || !in_.accept('[')) return;
    in_.expect("precise");
    std::optional<uint32_t> mask = 0xf;
    if (in_.accept('(')) {
      mask = mask_of(in_.word());
      in_.expect(')');
    }
    if (!mask) reject_line(out_.line, "precise takes a mask of x, y, z and w");
    in_.expect(']');
    out_.controls |= control::kPrecise.put(*mask);
  }

  uint32_t field(Field field, std::string_view what) {
    const uint32_t value = in_.integer();
    if (value > field.max()) reject_line(out_.line, "{} is limited to {}", what, field.max());
    return field.put(value);
  }

  void read_offsets() {
    uint32_t token = extension::kOffsets;
    in_.expect('(');
    for (uint32_t axis = 0; axis == 0 || (axis < 3 && in_.accept(',')); ++axis) {
      const uint32_t offset = in_.integer();
      if (offset + 8 > 15) reject_line(out_.line, "a texel offset must be from -8 to 7");
      token |= extension::offset_field(axis).put(offset);
    }
    in_.expect(')');
    out_.extended.push_back(token);
  }

  void read_resource() {
    in_.expect('(');
    uint32_t token =
        extension::kResource | extension::kDimension.put(in_.expect(dimensions(), "a dimension"));
    if (in_.accept(',')) {
      in_.expect("stride");
      in_.expect('=');
      token |= field(extension::kStride, "this stride");
    }
    in_.expect(')');
    out_.extended.push_back(token);
    if (in_.peek() == '(') {
      out_.extended.push_back(extension::kTypes | extension::kReturnTypes.put(read_types()));
    }
  }

  uint32_t read_types() {
    if (Scanner ahead = in_; ahead.accept('(') && kDigits.find(ahead.peek()) != kDigits.npos) {
      in_ = ahead;
      out_.controls |= field(kSampleCount, "the sample count");
      in_.expect(')');
    }
    uint32_t types = 0;
    for (uint32_t c = 0; c < 4; ++c) {
      in_.expect(c == 0 ? '(' : ',');
      const bool bracketed = in_.accept('<');  // as in <continued>
      types |= in_.expect(return_types(), "a return type") << 4 * c;
      if (bracketed) in_.expect('>');
    }
    in_.expect(')');
    return types;
  }

  void read_vectors() {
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
  uint32_t read_list(Item item) {
    const size_t before = out_.words.size();
    in_.expect('{');
    while (!in_.accept('}')) {
      if (out_.words.size() > before) in_.expect(',');
      out_.words.push_back(item());
    }
    return static_cast<uint32_t>(out_.words.size() - before);
  }

  void read_data() {
    out_.controls = field({control::kShift, 21}, "the class of data");
    if (out_.controls == control::kImmediateConstants) in_.expected("dcl_immediateConstantBuffer");
    read_list([&] { return in_.integer(); });
  }

  /// The numbers in a register that must look like `pattern`.
  std::vector<uint32_t> object(RegisterFile file, std::string_view pattern) {
    Scanner start = in_;
    const Operand operand = read_operand(in_, {OperandRole::object});
    std::vector<uint32_t> numbers;
    for (const Index& index : operand.indices) {
      if (!index.relative.empty()) start.expected(pattern);
      numbers.push_back(index.offset);
    }
    if (operand.file != file ||
        std::ssize(numbers) != std::count(pattern.begin(), pattern.end(), '#')) {
      start.expected(pattern);
    }
    return numbers;
  }

  void read_array() {
    out_.words = object(RegisterFile::indexable, "x#[#]");
    in_.expect(',');
    out_.words.push_back(in_.integer());
  }

  void read_flags() {
    if (in_.at_end()) return;
    do {
      out_.controls |= 1U << (control::kShift + in_.expect(global_flags(), "a global flag"));
    } while (in_.accept('|'));
  }

  void read_function_table() {
    out_.words = {object(RegisterFile::function_table, "ft#")[0], 0};
    in_.expect('=');
    const uint32_t bodies =
        read_list([&] { return object(RegisterFile::function_body, "fb#")[0]; });
    out_.words[1] = bodies;
  }

  void read_interface() {
    const std::vector<uint32_t> sizes = object(RegisterFile::interface, "fp#[#][#]");
    out_.words = {sizes[0], sizes[2], 0};
    in_.expect('=');
    const uint32_t tables =
        read_list([&] { return object(RegisterFile::function_table, "ft#")[0]; });
    if (tables > kTableCount.max() || sizes[1] > kInterfaceCount.max()) {
      reject_line(out_.line, "an interface is limited to {} tables and elements",
                  kTableCount.max());
    }
    out_.words[2] = kTableCount.put(tables) | kInterfaceCount.put(sizes[1]);
  }

  void read_interface_call() {
    Operand& callee = out_.operands.emplace_back(read_operand(in_, {OperandRole::object}));
    if (callee.indices.size() != 3 || !callee.indices[2].relative.empty()) {
      in_.expected("fp#[index][#]");
    }
    out_.words = {callee.indices[2].offset};
    callee.indices.pop_back();
  }

  void read_enumeration() {
    const auto value = in_.accept(enumeration(info(out_.opcode).controls));
    out_.controls |= kEnumeration.put(value.value_or(0));
  }

  void read_argument(OperandRole role) {
    if (role == OperandRole::number) {
      out_.words.push_back(in_.integer());
    } else if (role == OperandRole::system_value) {
      out_.words.push_back(in_.expect(system_values(), "a system value"));
    } else if (role == OperandRole::float_number) {
      const Operand value = read_operand(in_, {OperandRole::float_source});
      if (value.file != RegisterFile::literal) in_.expected("a literal");
      out_.words.push_back(value.literal[0]);
    } else {
      out_.operands.push_back(read_operand(in_, {role, out_.opcode, ranges_}));
    }
  }

  void read_range() {
    std::vector<Index>& indices = out_.operands[0].indices;
    const bool sized = out_.opcode == Opcode::dcl_constantbuffer;
    if (indices.size() != (sized ? 4 : 3) || !indices.back().relative.empty()) {
      reject_line(out_.line, "shader model 5.1 declares a range, as in {}",
                  sized ? "CB0[3:3][size]" : "U0[3:3]");
    }
    if (sized) out_.words.push_back(indices[3].offset);
    indices.resize(3);
  }

  void read_arguments() {
    const OpcodeInfo& opcode = info(out_.opcode);
    const bool is_range = ranges_ && opcode.has(OperandRole::binding);
    if (opcode.controls == Controls::count) out_.controls = field(kEnumeration, "the count");
    read_enumeration();
    if (out_.opcode == Opcode::dcl_input_ps_sgv && out_.controls == 0) {
      out_.controls = kEnumeration.put(1);  // constant, which older listings leave unsaid
    }
    if (opcode.has(OperandRole::return_types)) out_.words.push_back(read_types());
    out_.operands.reserve(opcode.operands().size());
    for (size_t i = 0;
         i < opcode.arguments().size() && opcode.arguments()[i] != OperandRole::return_types; ++i) {
      if (i > 0 && !in_.accept(',') && out_.opcode != Opcode::dcl_indexrange) {
        in_.expected(fmt::format("{} operands for {}", opcode.arguments().size(), opcode.mnemonic));
      }
      read_argument(opcode.arguments()[i]);
    }
    if (is_range) read_range();
    uint32_t space = 0;
    while ((is_range || !enumeration(opcode.controls).empty()) && in_.accept(',')) {
      if (is_range && in_.accept("space")) {
        in_.expect('=');
        space = in_.integer();
      } else {
        read_enumeration();
      }
    }
    if (is_range) out_.words.push_back(space);
  }

  Scanner in_;
  bool ranges_;
  Instruction out_;
  std::string_view word_;  // the mnemonic with its suffixes
  bool has_offsets_ = false;
  bool has_resource_ = false;
};

}  // namespace

Instruction read_instruction(std::string_view statement, uint32_t line, bool ranges) {
  return Reader(statement, line, ranges).read();
}

}  // namespace dxatom::dxbc
