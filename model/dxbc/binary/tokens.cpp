#include "model/dxbc/binary/tokens.h"

#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

using Tokens = std::vector<uint32_t>;

constexpr Field kMinor{0, 4};
constexpr Field kMajor{4, 4};
constexpr Field kStage{16, 16};

constexpr Field kOpcode{0, 11};
constexpr Field kControls{11, 13};
constexpr Field kLength{24, 7};
constexpr uint32_t kContinues = 1U << 31;

/// Class linkage lists may outgrow kLength; then the next token is the length.
bool may_be_long(const OpcodeInfo& opcode) { return opcode.has(OperandRole::list); }

constexpr Field kComponents{0, 2};  // none, one or four
constexpr Field kSelectionMode{2, 2};
constexpr Field kMask{4, 4};
constexpr Field kFile{12, 8};
constexpr Field kIndexCount{20, 2};
constexpr Field swizzle_field(uint32_t component) { return {4 + 2 * component, 2}; }
constexpr Field index_form_field(uint32_t index) { return {22 + 3 * index, 3}; }

enum Components : uint32_t { kNoComponents, kOneComponent, kFourComponents };
enum SelectionMode : uint32_t { kByMask, kBySwizzle, kBySelect };
enum IndexForm : uint32_t { kImmediate = 0, kRelative = 2, kImmediatePlusRelative = 3 };

constexpr uint32_t kModifierToken = 1;
constexpr Field kNegate{6, 1};
constexpr Field kAbsolute{7, 1};
constexpr Field kPrecision{14, 3};
constexpr Field kNonUniform{17, 1};

uint32_t selection_bits(const Operand& operand) {
  const uint32_t four = kComponents.put(kFourComponents);
  switch (operand.selection) {
    case Selection::none: return kComponents.put(kNoComponents);
    case Selection::scalar: return kComponents.put(kOneComponent);
    case Selection::mask: return four | kSelectionMode.put(kByMask) | kMask.put(operand.mask);
    case Selection::select:
      return four | kSelectionMode.put(kBySelect) | swizzle_field(0).put(operand.swizzle[0]);
    case Selection::swizzle: break;
  }
  uint32_t bits = four | kSelectionMode.put(kBySwizzle);
  for (uint32_t c = 0; c < 4; ++c) bits |= swizzle_field(c).put(operand.swizzle[c]);
  return bits;
}

IndexForm form_of(const Index& index) {
  if (index.relative.empty()) return kImmediate;
  return index.offset == 0 ? kRelative : kImmediatePlusRelative;
}

void encode_operand(const Operand& operand, Tokens& out) {
  uint32_t token =
      selection_bits(operand) | kFile.put(operand.file) | kIndexCount.put(operand.indices.size());
  for (uint32_t i = 0; i < operand.indices.size(); ++i) {
    token |= index_form_field(i).put(form_of(operand.indices[i]));
  }
  const uint32_t modifiers = kNegate.put(operand.negate) | kAbsolute.put(operand.absolute) |
                             kPrecision.put(operand.precision) |
                             kNonUniform.put(operand.non_uniform);
  out.push_back(modifiers != 0 ? token | kContinues : token);
  if (modifiers != 0) out.push_back(kModifierToken | modifiers);
  for (const Index& index : operand.indices) {
    if (form_of(index) != kRelative) out.push_back(index.offset);
    for (const Operand& relative : index.relative) encode_operand(relative, out);
  }
  out.insert(out.end(), operand.literal.begin(), operand.literal.end());
}

class TokenCursor {
 public:
  TokenCursor(std::span<const uint32_t> tokens, size_t offset) : tokens_(tokens), offset_(offset) {}

  [[nodiscard]] bool empty() const { return tokens_.empty(); }
  [[nodiscard]] size_t offset() const { return offset_; }
  [[nodiscard]] std::span<const uint32_t> tokens() const { return tokens_; }
  [[nodiscard]] Tokens rest() const { return {tokens_.begin(), tokens_.end()}; }

  TokenCursor take(size_t count, std::string_view what) {
    if (count > tokens_.size()) reject_byte(offset_, "{} is cut short", what);
    const TokenCursor part(tokens_.first(count), offset_);
    tokens_ = tokens_.subspan(count);
    offset_ += 4 * count;
    return part;
  }

  uint32_t next(std::string_view what) { return take(1, what).tokens_[0]; }

 private:
  std::span<const uint32_t> tokens_;
  size_t offset_;
};

void decode_selection(uint32_t token, size_t at, Operand& operand) {
  const uint32_t components = kComponents.get(token);
  const uint32_t mode = kSelectionMode.get(token);
  if (components > kFourComponents || mode > kBySelect) {
    reject_byte(at, "operand token {:#010x} selects components in no known way", token);
  }
  if (components != kFourComponents) {
    operand.selection = components == kOneComponent ? Selection::scalar : Selection::none;
  } else if (mode == kByMask) {
    operand.selection = Selection::mask;
    operand.mask = kMask.get(token);
  } else {
    operand.selection = mode == kBySwizzle ? Selection::swizzle : Selection::select;
    for (uint32_t c = 0; c < 4; ++c)
      operand.swizzle[c] = swizzle_field(mode == kBySwizzle ? c : 0).get(token);
  }
}

Operand decode_operand(TokenCursor& in, uint32_t depth) {
  const size_t at = in.offset();
  if (depth > limits::kIndexDepth) reject_byte(at, "relative indices are nested too deeply");
  const uint32_t token = in.next("an operand");
  if (kFile.get(token) >= all_files().size()) {
    reject_byte(at, "unknown operand type {}", kFile.get(token));
  }
  Operand operand{static_cast<RegisterFile>(kFile.get(token))};
  decode_selection(token, at, operand);
  for (uint32_t last = token; (last & kContinues) != 0;) {
    last = in.next("an operand's modifier");
    operand.negate |= kNegate.get(last) != 0;
    operand.absolute |= kAbsolute.get(last) != 0;
    operand.non_uniform |= kNonUniform.get(last) != 0;
    operand.precision |= kPrecision.get(last);
  }
  for (uint32_t i = 0; i < kIndexCount.get(token); ++i) {
    const uint32_t form = index_form_field(i).get(token);
    if (!is_one_of(form, {kImmediate, kRelative, kImmediatePlusRelative})) {
      reject_byte(at, "index form {} is not a 32-bit one", form);
    }
    Index& index = operand.indices.emplace_back();
    if (form != kRelative) index.offset = in.next("an operand's index");
    if (form != kImmediate) index.relative.push_back(decode_operand(in, depth + 1));
  }
  if (operand.file == RegisterFile::literal || operand.file == RegisterFile::literal64) {
    if (operand.selection == Selection::none) reject_byte(at, "a literal has no components");
    const size_t one = operand.file == RegisterFile::literal ? 1 : 2;
    operand.literal = in.take(operand.selection == Selection::scalar ? one : 4, "a literal").rest();
  }
  return operand;
}

/// One instruction, found by its length alone.
struct RawInstruction {
  const OpcodeInfo* opcode;
  uint32_t token;
  TokenCursor body;  // after the opcode token, and after the length if that has a token
  std::span<const uint32_t> whole;

  [[nodiscard]] bool holds_vectors() const {
    return token == (kOpcode.put(Opcode::custom_data) | control::kImmediateConstants);
  }
  /// A listing gives each immediate vector a line.
  [[nodiscard]] size_t lines() const {
    return holds_vectors() ? std::max<size_t>(body.tokens().size() / 4, 1) : 1;
  }
};

RawInstruction next_instruction(TokenCursor& in) {
  const TokenCursor start = in;
  const uint32_t token = in.next("an instruction");
  const OpcodeInfo* opcode = find_opcode(kOpcode.get(token));
  if (opcode == nullptr) reject_byte(start.offset(), "unknown opcode {}", kOpcode.get(token));
  const bool is_long =
      opcode->opcode == Opcode::custom_data || (may_be_long(*opcode) && (token & kContinues) != 0);
  const uint32_t length = is_long ? in.next(opcode->mnemonic) : kLength.get(token);
  const uint32_t read = is_long ? 2 : 1;
  if (length < read) reject_byte(start.offset(), "{} has length {}", opcode->mnemonic, length);
  const TokenCursor body = in.take(length - read, opcode->mnemonic);
  return {opcode, token, body, start.tokens().first(length)};
}

/// A function table or an interface: a few words, the last of which counts the rest.
Tokens decode_list(Opcode opcode, TokenCursor in) {
  const std::string_view name = info(opcode).mnemonic;
  const bool is_table = opcode == Opcode::dcl_function_table;
  Tokens words = in.take(is_table ? 2 : 3, name).rest();
  const Tokens items = in.take(is_table ? words[1] : kTableCount.get(words[2]), name).rest();
  words.insert(words.end(), items.begin(), items.end());
  return words;
}

Instruction decode_fields(RawInstruction raw, bool has_ranges) {
  const OpcodeInfo& opcode = *raw.opcode;
  TokenCursor& in = raw.body;
  Instruction out{.opcode = opcode.opcode, .controls = kControls.put(kControls.get(raw.token))};
  if (opcode.opcode == Opcode::custom_data) {
    if (raw.holds_vectors() && in.tokens().size() % 4 != 0) {
      reject_byte(in.offset(), "the immediate constant buffer does not hold whole vectors");
    }
    out.controls = raw.token & ~kOpcode.max();
    out.words = in.rest();
    return out;
  }
  if (may_be_long(opcode)) {
    out.words = decode_list(opcode.opcode, in);
    return out;
  }
  for (uint32_t last = raw.token; (last & kContinues) != 0;) {
    last = in.next("an extended opcode");
    out.extended.push_back(last & ~kContinues);
  }
  size_t words = opcode.words().size();
  if (has_ranges && opcode.has(OperandRole::binding)) {
    words += opcode.opcode == Opcode::dcl_constantbuffer ? 2U : 1U;  // its size, and the space
  }
  if (opcode.opcode == Opcode::fcall) out.words = in.take(words, opcode.mnemonic).rest();
  out.operands.resize(opcode.operand_count);
  for (Operand& operand : out.operands) operand = decode_operand(in, 0);
  if (opcode.opcode != Opcode::fcall) out.words = in.take(words, opcode.mnemonic).rest();
  return out;
}

Instruction decode_instruction(const RawInstruction& raw, bool has_ranges) {
  Instruction out = decode_fields(raw, has_ranges);
  if (!std::ranges::equal(encode_fields(out), raw.whole))
    out.verbatim.assign(raw.whole.begin(), raw.whole.end());
  return out;
}

/// Counted before anything is built, so that too long a shader is refused at no cost.
size_t count_instructions(TokenCursor in) {
  size_t count = 0;
  for (size_t lines = 1; !in.empty(); ++count) {
    lines += next_instruction(in).lines();
    if (lines > limits::kLines) {
      reject_byte(in.offset(), "a shader is limited to {} lines", limits::kLines);
    }
  }
  return count;
}

}  // namespace

Instruction decode_one(std::span<const uint32_t> tokens, bool has_ranges) {
  TokenCursor in(tokens, 0);
  return decode_instruction(next_instruction(in), has_ranges);
}

Program decode(std::span<const uint32_t> tokens, size_t base) {
  TokenCursor in(tokens, base);
  const uint32_t version = in.next("the shader's version");
  if (kStage.get(version) >= kStagePrefixes.size()) {
    reject_byte(base, "unknown shader type {:#x}", kStage.get(version));
  }
  Program program{.stage = static_cast<Stage>(kStage.get(version)),
                  .major = static_cast<uint8_t>(kMajor.get(version)),
                  .minor = static_cast<uint8_t>(kMinor.get(version))};
  if (!program.has_known_model()) {
    reject_byte(base, "{} is not of shader model 4.0 to 5.1", program.profile());
  }
  const uint32_t length = in.next("the shader's length");
  if (length < 2 || length > tokens.size()) {
    reject_byte(base + 4, "the shader claims {} tokens, but its chunk has {}", length,
                tokens.size());
  }
  TokenCursor body = in.take(length - 2, "the shader");
  program.instructions.reserve(count_instructions(body));
  for (size_t line = 2; !body.empty();) {
    const RawInstruction raw = next_instruction(body);
    program.instructions.push_back(decode_instruction(raw, program.has_ranges()));
    program.instructions.back().line = static_cast<uint32_t>(line);
    line += raw.lines();
  }
  return program;
}

Tokens encode_fields(const Instruction& instruction) {
  Tokens out{kOpcode.put(instruction.opcode) | instruction.controls};
  for (const uint32_t token : instruction.extended) {
    out.back() |= kContinues;
    out.push_back(token);
  }
  const Tokens& words = instruction.words;
  if (instruction.opcode == Opcode::fcall) out.insert(out.end(), words.begin(), words.end());
  for (const Operand& operand : instruction.operands) encode_operand(operand, out);
  if (instruction.opcode != Opcode::fcall) out.insert(out.end(), words.begin(), words.end());
  if (instruction.opcode == Opcode::samplepos &&
      instruction.memory()->file == RegisterFile::resource) {
    out.push_back(0);  // fxc pads it
  }

  const auto length = static_cast<uint32_t>(out.size());
  if (instruction.opcode == Opcode::custom_data) {
    out.insert(out.begin() + 1, length + 1);
  } else if (length <= kLength.max()) {
    out[0] |= kLength.put(length);
  } else if (may_be_long(info(instruction.opcode))) {
    out[0] |= kContinues;
    out.insert(out.begin() + 1, length + 1);
  } else {
    reject_line(instruction.line, "the instruction needs {} tokens; the format allows {}", length,
                kLength.max());
  }
  return out;
}

Tokens encode(const Instruction& instruction, bool has_ranges) {
  const Tokens plain = encode_fields(instruction);
  const Tokens& verbatim = instruction.verbatim;
  const bool unchanged =
      !verbatim.empty() && encode_fields(decode_one(verbatim, has_ranges)) == plain;
  return unchanged ? verbatim : plain;
}

Tokens encode(const Program& program) {
  Tokens out{kStage.put(program.stage) | kMajor.put(program.major) | kMinor.put(program.minor), 0};
  for (const Instruction& instruction : program.instructions) {
    const Tokens tokens = encode(instruction, program.has_ranges());
    out.insert(out.end(), tokens.begin(), tokens.end());
  }
  out[1] = static_cast<uint32_t>(out.size());
  return out;
}

}  // namespace dxatom::dxbc
