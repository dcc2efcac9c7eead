#pragma once

#include <map>

#include "model/dxbc/program.h"

namespace dxatom::dxbc {

enum class FeatureLevel : uint8_t { level_11_0, level_11_1 };

struct Dimension {
  std::string_view name;
  std::optional<Layout> layout;  // that a typed view of it is bound with
  bool multisampled = false;
  bool cube = false;
};

/// By D3D10_SB_RESOURCE_DIMENSION.
inline constexpr Dimension kDimensions[] = {
    {""},
    {"buffer", Layout::buffer},
    {"texture1d", Layout::texture1d},
    {"texture2d", Layout::texture2d},
    {.name = "texture2dms", .layout = Layout::texture2d, .multisampled = true},
    {"texture3d", Layout::texture3d},
    {.name = "texturecube", .layout = Layout::texture2darray, .cube = true},
    {"texture1darray", Layout::texture1darray},
    {"texture2darray", Layout::texture2darray},
    {.name = "texture2dmsarray", .layout = Layout::texture2darray, .multisampled = true},
    {.name = "texturecubearray", .layout = Layout::texture2darray, .cube = true},
    {"raw_buffer"},
    {"structured_buffer"}};

inline const Dimension& dimension_of(const Instruction& declaration) {
  const uint32_t number = control::kDimension.get(declaration.controls);
  return kDimensions[number < std::size(kDimensions) ? number : 0];
}

inline bool takes(const Resource& resource, Opcode atomic) {
  return !uses_counter(atomic) || resource.may_have_counter();
}

/// The registers that one declaration covers. Before model 5.1 that is a single one.
struct BindingRange {
  Resource first;  // the others differ in their slot
  uint32_t last = 0;
  /// Which of Declarations::resources are in it, by register. A range of several has only those
  /// that the case binds or an instruction names.
  std::map<uint32_t, uint32_t> members;

  [[nodiscard]] bool is_endless() const { return last == UINT32_MAX; }
  [[nodiscard]] bool holds(uint32_t number) const {
    return number >= first.slot.number && number <= last;
  }
};

struct SamplerRange {
  uint32_t first = 0, space = 0;

  /// One word for a register and its space. The spaces lie far apart, so that theirs do not meet.
  [[nodiscard]] Word identity_of(uint32_t number) const { return number + 0x9e3779b1 * space; }
};

/// What a case says of a slot that changes the meaning of a program.
using BoundSlots = std::map<Slot, std::optional<Format>>;

/// The inputs of the graphics stages that a case's draws fix, by their numbers in a declaration.
enum class DrawInput : uint32_t {
  position = 1,
  layer = 4,
  viewport,
  vertex_id,
  primitive_id,
  instance_id,
  is_front_face,
  sample_index,
};

struct Declarations {
  std::vector<Resource> resources;
  std::map<Register, BindingRange> ranges;
  bool has_ranges = false;
  std::map<uint32_t, SamplerRange> samplers;  // by the number in their names
  Extent group{1, 1, 1};
  uint32_t temps = 0;
  std::map<uint32_t, uint32_t> arrays;  // vectors in each x#
  std::vector<uint32_t> immediates;
  std::map<std::pair<uint32_t, uint8_t>, DrawInput> draw_inputs;  // by v# and component
  bool reads_coverage = false;
  bool refactoring_allowed = false;
  bool forces_early_depth = false;
  std::optional<RegisterFile> depth_output;  // if it is conservative

  /// The index that picks a u#, t#, g# or cb# operand's register.
  [[nodiscard]] const Index& register_index(const Operand& operand) const {
    return operand.indices[has_ranges && operand.file != RegisterFile::shared ? 1 : 0];
  }
  /// Which of `resources` a valid operand may stand for.
  [[nodiscard]] std::vector<uint32_t> reached(const Operand& operand) const;
  [[nodiscard]] const Resource* find(Slot slot) const;
};

/// Reads a program's declarations. Throws InputError, with the line, for one past its limits.
Declarations declarations_of(const Program& program, FeatureLevel level,
                             const BoundSlots& bound = {});

/// Checks the whole program. Throws InputError with the line and the rule that is broken.
Declarations validate(const Program& program, FeatureLevel level, const BoundSlots& bound = {});

}  // namespace dxatom::dxbc
