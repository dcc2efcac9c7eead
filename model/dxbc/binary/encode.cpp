#include "model/dxbc/binary/fields.h"
#include "model/dxbc/binary/tokens.h"
#include "model/error.h"

namespace dxatom::dxbc {
namespace {

using Tokens = std::vector<uint32_t>;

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

}  // namespace

Tokens encode_fields(const Instruction& instruction) {
  Tokens out{kOpcode.put(instruction.opcode) | instruction.controls};
  for (const uint32_t token : instruction.extended) {
    out.back() |= kContinues;
    out.push_back(token);
  }
  const size_t operands_at = out.size();
  for (const Operand& operand : instruction.operands) encode_operand(operand, out);
  const size_t words_at = instruction.opcode == Opcode::fcall ? operands_at : out.size();
  out.insert(out.begin() + static_cast<ptrdiff_t>(words_at), instruction.words.begin(),
             instruction.words.end());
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

Tokens encode(const Instruction& instruction, bool ranges) {
  const Tokens plain = encode_fields(instruction);
  const Tokens& verbatim = instruction.verbatim;
  const bool unchanged = !verbatim.empty() && encode_fields(decode_one(verbatim, ranges)) == plain;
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
