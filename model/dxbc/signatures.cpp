#include "model/dxbc/signatures.h"

#include <map>

#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

constexpr uint32_t kPosition = 1;  // which is always a float4, whatever part of it is used

/// Empty unless the file is one of kPixelOutputs.
std::optional<Semantic> semantic_of(RegisterFile file) {
  const PixelOutput* output = std::ranges::find(kPixelOutputs, file, &PixelOutput::file);
  if (output == std::end(kPixelOutputs)) return std::nullopt;
  return Semantic{.name = output->semantic, .type = output->type};
}

std::optional<Interface> interface_of(RegisterFile file, bool in_patch_phase) {
  using enum RegisterFile;
  if (file == input || file == input_control_point) return Interface::input;
  if (file == patch_constant) return Interface::patch;
  if (file == output) return in_patch_phase ? Interface::patch : Interface::output;
  return semantic_of(file) ? std::optional(Interface::output) : std::nullopt;
}

SignatureElement element_of(const Instruction& declaration, bool is_target) {
  const Operand& operand = declaration.operands[0];
  const bool named = !declaration.words.empty() && declaration.words[0] < std::size(kSystemValues);
  const uint32_t reg =
      operand.indices.empty() ? SignatureElement::kNoRegister : operand.indices.back().offset;
  Semantic semantic = named ? kSystemValues[declaration.words[0]].semantic : Semantic{};
  if (semantic.system_value == 0) semantic.index = reg;
  if (is_target) semantic.name = "SV_Target";
  semantic = semantic_of(operand.file).value_or(semantic);
  const uint32_t mask = operand.indices.empty() ? 1 : operand.written();
  return {.semantic = std::string(semantic.name),
          .index = semantic.index,
          .system_value = semantic.system_value,
          .type = semantic.type,
          .reg = reg,
          .mask = semantic.system_value == kPosition ? 0xf : mask,
          .used = mask,
          .precision = operand.precision};
}

}  // namespace

Signature implied_signature(const Program& program, Interface interface) {
  const bool is_output = interface == Interface::output;
  std::map<std::tuple<uint32_t, uint32_t, uint32_t, std::string>, SignatureElement> elements;
  bool in_patch_phase = false;
  uint32_t stream = 0;
  for (const Instruction& each : program.instructions) {
    if (starts_phase(each.opcode)) in_patch_phase = each.opcode != Opcode::hs_control_point_phase;
    if (each.opcode == Opcode::dcl_stream && is_output) stream = each.operands[0].number() % 4;
    if (info(each.opcode).category != Category::stage_io) continue;
    const Operand& operand = each.operands[0];
    if (interface_of(operand.file, in_patch_phase) != interface) continue;
    SignatureElement element = element_of(each, is_output && program.stage == Stage::pixel);
    if (element.reg >= limits::kStageRegisters && !semantic_of(operand.file)) continue;
    element.stream = stream;
    SignatureElement& same =
        elements.try_emplace({stream, element.reg, element.system_value, element.semantic}, element)
            .first->second;
    same.mask |= element.mask;
    same.used |= element.used;
    if (elements.size() == limits::kSignatureElements / 2) break;
  }
  Signature signature;
  for (auto& entry : elements) signature.push_back(std::move(entry.second));
  return signature;
}

Signature signature_of(const Program& program, Interface interface) {
  const Signature& given = program.signatures.at(static_cast<size_t>(interface));
  Signature signature = given;
  for (const SignatureElement& implied : implied_signature(program, interface)) {
    const auto overlaps = [&](const SignatureElement& each) {
      return each.stream == implied.stream && each.reg == implied.reg &&
             ((each.mask & implied.mask) != 0 || implied.mask == 0);
    };
    if (signature.size() < limits::kSignatureElements && std::ranges::none_of(given, overlaps))
      signature.push_back(implied);
  }
  return signature;
}

uint32_t implied_features(const Program& program) {
  // From the bit of a flag to that of its feature: doubles, raw buffers in model 4, minimum
  // precision, and the two extensions of 11.1.
  constexpr std::pair<uint32_t, uint32_t> kBits[] = {{12, 0}, {14, 1}, {16, 4}, {17, 5}, {18, 6}};
  uint32_t features = 0;
  for (const Instruction& each : program.instructions) {
    if (each.opcode != Opcode::dcl_global_flags) continue;
    for (const auto& [flag, feature] : kBits) features |= (each.controls >> flag & 1) << feature;
  }
  return features;
}

}  // namespace dxatom::dxbc
