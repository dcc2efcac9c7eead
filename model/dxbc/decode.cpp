#include "model/dxbc/fields.h"
#include "model/dxbc/tokens.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

class Cursor {
 public:
  Cursor(std::span<const uint32_t> tokens, size_t offset) : tokens_(tokens), offset_(offset) {}

  [[nodiscard]] bool empty() const { return tokens_.empty(); }
  [[nodiscard]] size_t offset() const { return offset_; }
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
  operand.file = static_cast<File>(kFile.get(token));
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
  if (operand.file == File::literal || operand.file == File::literal64) {
    if (operand.selection == Selection::none) reject_byte(at, "a literal has no components");
    const size_t one = operand.file == File::literal ? 1 : 2;
    operand.literal = in.take(operand.selection == Selection::scalar ? one : 4, "a literal").rest();
  }
  return operand;
}

Instruction decode_custom_data(uint32_t token, Cursor& in) {
  const size_t at = in.offset();
  const uint32_t length = in.next("a data block");
  if (length < 2) reject_byte(at, "a data block cannot have length {}", length);
  Instruction data{.opcode = Opcode::custom_data, .controls = token & ~kOpcode.max()};
  data.words = in.take(length - 2, "a data block").rest();
  if (data.controls == control::kImmediateConstants && data.words.size() % 4 != 0) {
    reject_byte(at, "the immediate constant buffer does not hold whole vectors");
  }
  return data;
}

Instruction decode_instruction(Cursor& in, bool ranges) {
  const size_t at = in.offset();
  const uint32_t token = in.next("an instruction");
  const OpcodeInfo* opcode = find_opcode(kOpcode.get(token));
  if (opcode == nullptr) reject_byte(at, "unknown opcode {}", kOpcode.get(token));
  if (opcode->opcode == Opcode::custom_data) return decode_custom_data(token, in);
  if (kLength.get(token) == 0) reject_byte(at, "{} has length 0", opcode->mnemonic);

  Cursor body = in.take(kLength.get(token) - 1, opcode->mnemonic);
  Instruction instruction{.opcode = opcode->opcode,
                          .controls = kControls.put(kControls.get(token))};
  for (uint32_t last = token; (last & kContinues) != 0;) {
    last = body.next("an extended opcode");
    instruction.extended.push_back(last & ~kContinues);
  }
  for (size_t i = 0; i < opcode->operands().size(); ++i) {
    instruction.operands.push_back(decode_operand(body, 0));
  }
  if (opcode->words() == "*") {
    instruction.words = body.rest();
    return instruction;
  }
  size_t words = opcode->words().size();
  if (ranges && opcode->operands() == "B") {
    words += opcode->opcode == Opcode::dcl_constantbuffer ? 2U : 1U;  // its size, and the space
  }
  // fxc pads some instructions; drivers skip what is left.
  instruction.words = body.take(words, opcode->mnemonic).rest();
  return instruction;
}

}  // namespace

Program decode(std::span<const uint32_t> tokens, size_t base) {
  Cursor in(tokens, base);
  const uint32_t version = in.next("the shader's version");
  if (kStage.get(version) >= kStagePrefixes.size()) {
    reject_byte(base, "unknown shader type {}", kStage.get(version));
  }
  Program program{.stage = static_cast<Stage>(kStage.get(version)),
                  .major = static_cast<uint8_t>(kMajor.get(version)),
                  .minor = static_cast<uint8_t>(kMinor.get(version))};
  const uint32_t length = in.next("the shader's length");
  if (length < 2 || length > tokens.size()) {
    reject_byte(base + 4, "the shader claims {} tokens, but its chunk has {}", length,
                tokens.size());
  }
  Cursor body = in.take(length - 2, "the shader");
  uint32_t line = 2;
  while (!body.empty()) {
    if (line > limits::kLines) reject_byte(body.offset(), "more than {} lines", limits::kLines);
    Instruction& instruction =
        program.instructions.emplace_back(decode_instruction(body, program.has_ranges()));
    instruction.line = line++;
    // The listing gives each immediate vector a line.
    if (instruction.opcode == Opcode::custom_data &&
        instruction.controls == control::kImmediateConstants && !instruction.words.empty()) {
      line += static_cast<uint32_t>(instruction.words.size() / 4 - 1);
    }
  }
  return program;
}

}  // namespace dxatom::dxbc
