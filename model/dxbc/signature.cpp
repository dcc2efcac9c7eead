#include "model/dxbc/signature.h"

#include <map>
#include <optional>

#include "model/dxbc/bytes.h"

namespace dxatom::dxbc {
namespace {

constexpr uint32_t kUint = 1;
constexpr uint32_t kFloat = 3;
constexpr auto kInputControlPoint = static_cast<File>(25);
constexpr auto kPatchConstant = static_cast<File>(27);

struct Semantic {
  std::string_view name;
  uint32_t index;
  uint32_t system_value;
  uint32_t type;
};

// By the name token of a declaration. Signatures number tessellation factors differently.
constexpr Semantic kSystemValues[] = {
    {"TEXCOORD", 0, 0, kFloat},
    {"SV_Position", 0, 1, kFloat},
    {"SV_ClipDistance", 0, 2, kFloat},
    {"SV_CullDistance", 0, 3, kFloat},
    {"SV_RenderTargetArrayIndex", 0, 4, kUint},
    {"SV_ViewportArrayIndex", 0, 5, kUint},
    {"SV_VertexID", 0, 6, kUint},
    {"SV_PrimitiveID", 0, 7, kUint},
    {"SV_InstanceID", 0, 8, kUint},
    {"SV_IsFrontFace", 0, 9, kUint},
    {"SV_SampleIndex", 0, 10, kUint},
    {"SV_TessFactor", 0, 11, kFloat},
    {"SV_TessFactor", 1, 11, kFloat},
    {"SV_TessFactor", 2, 11, kFloat},
    {"SV_TessFactor", 3, 11, kFloat},
    {"SV_InsideTessFactor", 0, 12, kFloat},
    {"SV_InsideTessFactor", 1, 12, kFloat},
    {"SV_TessFactor", 0, 13, kFloat},
    {"SV_TessFactor", 1, 13, kFloat},
    {"SV_TessFactor", 2, 13, kFloat},
    {"SV_InsideTessFactor", 0, 14, kFloat},
    {"SV_TessFactor", 1, 15, kFloat},
    {"SV_TessFactor", 0, 16, kFloat},
};

struct Element {
  Semantic semantic;
  uint32_t mask = 0;
};

std::optional<Interface> interface_of(File file, bool in_patch_phase) {
  if (file == File::input || file == kInputControlPoint) return Interface::input;
  if (file == kPatchConstant) return Interface::patch;
  if (file == File::output) return in_patch_phase ? Interface::patch : Interface::output;
  return std::nullopt;
}

/// Keyed by register, then system value.
using Elements = std::map<std::pair<uint32_t, uint32_t>, Element>;

Elements declared_elements(const Program& program, Interface interface) {
  Elements elements;
  bool in_patch_phase = false;
  for (const Instruction& each : program.instructions) {
    if (starts_phase(each.opcode)) in_patch_phase = each.opcode != Opcode::hs_control_point_phase;
    if (each.opcode < Opcode::dcl_input || each.opcode > Opcode::dcl_output_siv) continue;
    const Operand& operand = each.operands[0];
    if (operand.indices.empty() || interface_of(operand.file, in_patch_phase) != interface)
      continue;

    const uint32_t reg = operand.indices.back().offset;
    const bool named = !each.words.empty() && each.words[0] < std::size(kSystemValues);
    const uint32_t name = named ? each.words[0] : 0;
    Semantic semantic = kSystemValues[name];
    if (name == 0) semantic.index = reg;
    if (program.stage == Stage::pixel && interface == Interface::output) {
      semantic.name = "SV_Target";
    }
    Element& element = elements[{reg, name}];
    element = {semantic, element.mask | operand.written()};
  }
  return elements;
}

}  // namespace

std::string signature(const Program& program, Interface interface) {
  constexpr uint32_t kHeaderBytes = 8;
  constexpr uint32_t kElementBytes = 24;
  const Elements elements = declared_elements(program, interface);
  const auto count = static_cast<uint32_t>(elements.size());
  const bool is_read = interface == Interface::input ||
                       (interface == Interface::patch && program.stage == Stage::domain);

  std::vector<uint32_t> words{count, kHeaderBytes};
  std::string names;
  for (const auto& [key, element] : elements) {
    const auto name_at = static_cast<uint32_t>(kHeaderBytes + count * kElementBytes + names.size());
    // The second mask is of components read for an input, of those never written for an output.
    const uint32_t usage = is_read ? element.mask : ~element.mask & 0xf;
    const Semantic& semantic = element.semantic;
    words.insert(words.end(), {name_at, semantic.index, semantic.system_value, semantic.type,
                               key.first, element.mask | usage << 8});
    names.append(semantic.name).push_back('\0');
  }
  names.resize((names.size() + 3) / 4 * 4);
  return std::string(bytes_of(words)) + names;
}

}  // namespace dxatom::dxbc
