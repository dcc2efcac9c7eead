#include "model/dxbc/program.h"

#include <fmt/core.h>

#include <algorithm>

namespace dxatom::dxbc {
namespace {

constexpr RegisterFileInfo numbered(std::string_view name) { return {name, true, false}; }
constexpr RegisterFileInfo single(std::string_view name) { return {name, false, false}; }
constexpr RegisterFileInfo scalar(std::string_view name) { return {name, false, true}; }

// clang-format off
constexpr std::array kFiles{
    numbered("r"), numbered("v"), numbered("o"), numbered("x"), single("l"), single("d"),
    numbered("s"), numbered("t"), numbered("cb"), single("icb"), numbered("l"), scalar("vPrim"),
    scalar("oDepth"), single("null"), single("rasterizer"), scalar("oMask"), numbered("m"),
    numbered("fb"), numbered("ft"), numbered("fp"), numbered("fi"), numbered("fo"),
    scalar("vOutputControlPointID"), scalar("vForkInstanceID"), scalar("vJoinInstanceID"),
    single("vicp"), single("vocp"), numbered("vpc"), single("vDomain"), single("this"),
    numbered("u"), numbered("g"), single("vThreadID"), single("vThreadGroupID"),
    single("vThreadIDInGroup"), scalar("vCoverage"), scalar("vThreadIDInGroupFlattened"),
    scalar("vGSInstanceID"), scalar("oDepthGE"), scalar("oDepthLE"), single("vCycleCounter"),
    scalar("oStencilRef"), scalar("vInnerCoverage")};
// clang-format on

}  // namespace

std::span<const RegisterFileInfo> all_files() { return kFiles; }

const Operand* Instruction::memory() const {
  const size_t position = info(opcode).position(is_memory);
  return position < operands.size() ? &operands[position] : nullptr;
}

int32_t Instruction::texel_offset(uint32_t axis) const {
  for (const uint32_t token : extended) {
    if (extension::kKind.get(token) != extension::kOffsets) continue;
    return static_cast<int32_t>(extension::offset_field(axis).get(token) ^ 8) - 8;
  }
  return 0;
}

bool Program::has_interfaces() const {
  return std::any_of(instructions.begin(), instructions.end(),
                     [](const Instruction& each) { return each.opcode == Opcode::dcl_interface; });
}

std::string Program::profile() const {
  return fmt::format("{}_{}_{}", prefix_of(stage), major, minor);
}

const Instruction* Program::at_line(uint32_t line) const {
  const auto found = std::find_if(instructions.begin(), instructions.end(),
                                  [&](const Instruction& each) { return each.line == line; });
  return found == instructions.end() ? nullptr : &*found;
}

std::string Register::name() const { return fmt::format("{}{}", info(file).name, number); }

std::optional<Slot> Register::slot() const {
  if (file == RegisterFile::resource) return Slot{SlotKind::srv, number};
  if (file == RegisterFile::constants) return Slot{SlotKind::constants, number};
  if (file == RegisterFile::uav) return Slot{SlotKind::uav, number};
  return file == RegisterFile::shared ? std::optional(Slot{SlotKind::shared, number})
                                      : std::nullopt;
}

}  // namespace dxatom::dxbc
