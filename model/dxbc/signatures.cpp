#include "model/dxbc/signatures.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

struct Semantic {
  std::string_view name;
  uint32_t index;
  uint32_t system_value;
  uint32_t type;
};

// By the name token of a declaration. Signatures number tessellation factors differently.
constexpr Semantic kSystemValues[] = {
    {"TEXCOORD", 0, 0, kFloatComponent},
    {"SV_Position", 0, 1, kFloatComponent},
    {"SV_ClipDistance", 0, 2, kFloatComponent},
    {"SV_CullDistance", 0, 3, kFloatComponent},
    {"SV_RenderTargetArrayIndex", 0, 4, kUintComponent},
    {"SV_ViewportArrayIndex", 0, 5, kUintComponent},
    {"SV_VertexID", 0, 6, kUintComponent},
    {"SV_PrimitiveID", 0, 7, kUintComponent},
    {"SV_InstanceID", 0, 8, kUintComponent},
    {"SV_IsFrontFace", 0, 9, kUintComponent},
    {"SV_SampleIndex", 0, 10, kUintComponent},
    {"SV_TessFactor", 0, 11, kFloatComponent},
    {"SV_TessFactor", 1, 11, kFloatComponent},
    {"SV_TessFactor", 2, 11, kFloatComponent},
    {"SV_TessFactor", 3, 11, kFloatComponent},
    {"SV_InsideTessFactor", 0, 12, kFloatComponent},
    {"SV_InsideTessFactor", 1, 12, kFloatComponent},
    {"SV_TessFactor", 0, 13, kFloatComponent},
    {"SV_TessFactor", 1, 13, kFloatComponent},
    {"SV_TessFactor", 2, 13, kFloatComponent},
    {"SV_InsideTessFactor", 0, 14, kFloatComponent},
    {"SV_TessFactor", 1, 15, kFloatComponent},
    {"SV_TessFactor", 0, 16, kFloatComponent},
};

/// The outputs that have a register file to themselves.
std::optional<Semantic> semantic_of(RegisterFile file) {
  switch (file) {
    case RegisterFile::depth: return Semantic{"SV_Depth", 0, 0, kFloatComponent};
    case RegisterFile::depth_at_least:
      return Semantic{"SV_DepthGreaterEqual", 0, 0, kFloatComponent};
    case RegisterFile::depth_at_most: return Semantic{"SV_DepthLessEqual", 0, 0, kFloatComponent};
    case RegisterFile::coverage_out: return Semantic{"SV_Coverage", 0, 0, kUintComponent};
    case RegisterFile::stencil_out: return Semantic{"SV_StencilRef", 0, 0, kUintComponent};
    default: return std::nullopt;
  }
}

std::optional<Interface> interface_of(RegisterFile file, bool in_patch_phase) {
  if (file == RegisterFile::input || file == RegisterFile::input_control_point)
    return Interface::input;
  if (file == RegisterFile::patch_constant) return Interface::patch;
  if (file == RegisterFile::output) return in_patch_phase ? Interface::patch : Interface::output;
  return semantic_of(file) ? std::optional(Interface::output) : std::nullopt;
}

SignatureElement element_of(const Instruction& declaration, bool is_target) {
  const Operand& operand = declaration.operands[0];
  const bool named = !declaration.words.empty() && declaration.words[0] < std::size(kSystemValues);
  const uint32_t name = named ? declaration.words[0] : 0;
  const uint32_t reg =
      operand.indices.empty() ? SignatureElement::kNoRegister : operand.indices.back().offset;
  Semantic semantic = kSystemValues[name];
  if (name == 0) semantic.index = reg;
  if (is_target) semantic.name = "SV_Target";
  semantic = semantic_of(operand.file).value_or(semantic);
  const uint32_t mask = operand.indices.empty() ? 1 : operand.written();
  return {.semantic = std::string(semantic.name),
          .index = semantic.index,
          .system_value = semantic.system_value,
          .type = semantic.type,
          .reg = reg,
          .mask = mask,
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
    same.used = same.mask |= element.mask;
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
    if (signature.size() < limits::kSignatureElements &&
        std::none_of(given.begin(), given.end(), overlaps)) {
      signature.push_back(implied);
    }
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
