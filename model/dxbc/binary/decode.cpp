#include <algorithm>

#include "model/dxbc/binary/fields.h"
#include "model/dxbc/binary/tokens.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

class Cursor {
 public:
  Cursor(std::span<const uint32_t> tokens, size_t offset) : tokens_(tokens), offset_(offset) {}

  [[nodiscard]] bool empty() const { return tokens_.empty(); }
  [[nodiscard]] size_t offset() const { return offset_; }
  [[nodiscard]] std::span<const uint32_t> tokens() const { return tokens_; }
  [[nodiscard]] std::vector<uint32_t> rest() const { return {tokens_.begin(), tokens_.end()}; }

  Cursor take(size_t count, std::string_view what) {
    if (count > tokens_.size()) reject_byte(offset_, "{} is cut short", what);
    const Cursor part(tokens_.first(count), offset_);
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
    operand.mask = static_cast<uint8_t>(kMask.get(token));
  } else {
    operand.selection = mode == kBySwizzle ? Selection::swizzle : Selection::select;
    for (uint32_t c = 0; c < 4; ++c) {
      operand.swizzle[c] =
          static_cast<uint8_t>(swizzle_field(mode == kBySwizzle ? c : 0).get(token));
    }
  }
}

Operand decode_operand(Cursor& in, uint32_t depth) {
  const size_t at = in.offset();
  if (depth > limits::kIndexDepth) reject_byte(at, "relative indices are nested too deeply");
  const uint32_t token = in.next("an operand");
  if (kFile.get(token) >= all_files().size()) {
    reject_byte(at, "unknown operand type {}", kFile.get(token));
  }
  Operand operand;
  operand.file = static_cast<RegisterFile>(kFile.get(token));
  decode_selection(token, at, operand);
  for (uint32_t last = token; (last & kContinues) != 0;) {
    last = in.next("an operand's modifier");
    operand.negate |= kNegate.get(last) != 0;
    operand.absolute |= kAbsolute.get(last) != 0;
    operand.non_uniform |= kNonUniform.get(last) != 0;
    operand.precision |= static_cast<uint8_t>(kPrecision.get(last));
  }
  for (uint32_t i = 0; i < kIndexCount.get(token); ++i) {
    const uint32_t form = index_form_field(i).get(token);
    if (form != kImmediate && form != kRelative && form != kImmediatePlusRelative) {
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
struct Framed {
  const OpcodeInfo* opcode;
  uint32_t token;
  Cursor body;  // after the opcode token, and after the length if that has a token
  std::span<const uint32_t> whole;

  [[nodiscard]] bool holds_vectors() const {
    return token == (kOpcode.put(Opcode::custom_data) | control::kImmediateConstants);
  }
  /// A listing gives each immediate vector a line.
  [[nodiscard]] size_t lines() const {
    return holds_vectors() ? std::max<size_t>(body.tokens().size() / 4, 1) : 1;
  }
};

Framed next_instruction(Cursor& in) {
  const Cursor start = in;
  const uint32_t token = in.next("an instruction");
  const OpcodeInfo* opcode = find_opcode(kOpcode.get(token));
  if (opcode == nullptr) reject_byte(start.offset(), "unknown opcode {}", kOpcode.get(token));
  const bool is_long =
      opcode->opcode == Opcode::custom_data || (may_be_long(*opcode) && (token & kContinues) != 0);
  const uint32_t length = is_long ? in.next(opcode->mnemonic) : kLength.get(token);
  const uint32_t read = is_long ? 2 : 1;
  if (length < read) reject_byte(start.offset(), "{} has length {}", opcode->mnemonic, length);
  const Cursor body = in.take(length - read, opcode->mnemonic);
  return {opcode, token, body, start.tokens().first(length)};
}

/// A function table or an interface: a few words, the last of which counts the rest.
std::vector<uint32_t> decode_list(Opcode opcode, Cursor in) {
  const std::string_view name = info(opcode).mnemonic;
  const bool is_table = opcode == Opcode::dcl_function_table;
  const Cursor start = in;
  const std::span<const uint32_t> head = in.take(is_table ? 2 : 3, name).tokens();
  const size_t count = in.take(is_table ? head[1] : kTableCount.get(head[2]), name).tokens().size();
  return Cursor(start).take(head.size() + count, name).rest();
}

Instruction decode_fields(Framed framed, bool ranges) {
  const OpcodeInfo& opcode = *framed.opcode;
  Cursor& in = framed.body;
  Instruction out{.opcode = opcode.opcode, .controls = kControls.put(kControls.get(framed.token))};
  if (opcode.opcode == Opcode::custom_data) {
    if (framed.holds_vectors() && in.tokens().size() % 4 != 0) {
      reject_byte(in.offset(), "the immediate constant buffer does not hold whole vectors");
    }
    out.controls = framed.token & ~kOpcode.max();
    out.words = in.rest();
    return out;
  }
  if (may_be_long(opcode)) {
    out.words = decode_list(opcode.opcode, in);
    return out;
  }
  for (uint32_t last = framed.token; (last & kContinues) != 0;) {
    last = in.next("an extended opcode");
    out.extended.push_back(last & ~kContinues);
  }
  size_t words = opcode.words().size();
  if (ranges && opcode.has(OperandRole::binding)) {
    words += opcode.opcode == Opcode::dcl_constantbuffer ? 2U : 1U;  // its size, and the space
  }
  if (opcode.opcode == Opcode::fcall) out.words = in.take(words, opcode.mnemonic).rest();
  out.operands.reserve(opcode.operands().size());
  for (size_t i = 0; i < opcode.operands().size(); ++i) {
    out.operands.push_back(decode_operand(in, 0));
  }
  if (opcode.opcode != Opcode::fcall) out.words = in.take(words, opcode.mnemonic).rest();
  return out;
}

Instruction decode_instruction(const Framed& framed, bool ranges) {
  Instruction out = decode_fields(framed, ranges);
  const std::vector<uint32_t> plain = encode_fields(out);
  if (!std::equal(plain.begin(), plain.end(), framed.whole.begin(), framed.whole.end())) {
    out.verbatim.assign(framed.whole.begin(), framed.whole.end());
  }
  return out;
}

/// Counted before anything is built, so that too long a shader is refused at no cost.
size_t count_instructions(Cursor in) {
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

Instruction decode_one(std::span<const uint32_t> tokens, bool ranges) {
  Cursor in(tokens, 0);
  return decode_instruction(next_instruction(in), ranges);
}

Program decode(std::span<const uint32_t> tokens, size_t base) {
  Cursor in(tokens, base);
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
  Cursor body = in.take(length - 2, "the shader");
  program.instructions.reserve(count_instructions(body));
  for (size_t line = 2; !body.empty();) {
    const Framed framed = next_instruction(body);
    program.instructions.push_back(decode_instruction(framed, program.has_ranges()));
    program.instructions.back().line = static_cast<uint32_t>(line);
    line += framed.lines();
  }
  return program;
}

}  // namespace dxatom::dxbc
