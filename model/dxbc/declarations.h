#pragma once

#include <map>
#include <optional>

#include "model/dxbc/program.h"
#include "model/semantics/formats.h"

namespace dxatom {

using Extent = std::array<uint32_t, 3>;

enum class FeatureLevel : uint8_t { level_11_0, level_11_1 };

/// How memory is addressed. Resources are numbered as in the bytecode.
enum class Layout : uint8_t {
  buffer = 1,
  texture1d = 2,
  texture2d = 3,
  texture3d = 5,
  texture1darray = 7,
  texture2darray = 8,
  raw = 11,
  structured = 12,
  constants,
};

constexpr bool is_typed(Layout layout) { return layout < Layout::raw; }
constexpr bool is_texture(Layout layout) { return is_typed(layout) && layout != Layout::buffer; }

/// How many components of an address count.
constexpr uint32_t address_components(Layout layout) {
  switch (layout) {
    case Layout::texture3d:
    case Layout::texture2darray: return 3;
    case Layout::texture2d:
    case Layout::texture1darray:
    case Layout::structured: return 2;
    default: return 1;
  }
}

/// A declared u#, t#, g# or cb#.
struct Resource {
  Slot slot;
  Layout layout = Layout::raw;
  Format format = Format::r32_uint;          // typed only, as is the next
  Format default_format = Format::r32_uint;  // for a binding that gives none
  uint32_t element_words = 1;                // a struct's stride or a texel's size, in words
  uint32_t declared_words = 0;               // g# and cb# only
  bool coherent = false;
  bool ordered_counter = false;  // declared _opc
  bool counted = false;          // alloc or consume is used on it
  /// A cube or a multisampled texture. It is bound as a plain one, whose texels are never read.
  bool is_placeholder = false;
  uint32_t line = 0;

  /// "raw", "structured", "buffer", "texture2d", "shared_raw" and so on.
  [[nodiscard]] std::string kind() const;
};

constexpr std::array<std::string_view, 10> kResourceKinds{
    "raw",       "structured",     "buffer",    "texture1d",  "texture1darray",
    "texture2d", "texture2darray", "texture3d", "shared_raw", "shared_structured"};

/// A u0 or a g0 of each of those kinds: all that atomics can be used on.
std::vector<Resource> atomic_resources();

inline bool takes(const Resource& memory, Opcode atomic) {
  return !uses_counter(atomic) ||
         (memory.layout == Layout::structured && memory.slot.file == RegisterFile::uav);
}

/// The registers that one declaration covers. Before model 5.1 that is a single one.
struct BindingRange {
  Resource first;  // the others differ in their slot
  uint32_t last = 0;
  /// Which of Declarations::resources are in it, by register. A range of several has only those
  /// that the case binds or an instruction names.
  std::map<uint32_t, uint32_t> members;

  [[nodiscard]] bool holds(uint32_t number) const {
    return number >= first.slot.number && number <= last;
  }
};

/// What a case says of a slot that changes the meaning of a program.
using BoundSlots = std::map<Slot, std::optional<Format>>;

struct Declarations {
  std::vector<Resource> resources;
  std::map<Slot, BindingRange> ranges;  // by the slot_of an operand
  bool has_ranges = false;
  bool has_samplers = false;
  Extent group{1, 1, 1};
  uint32_t temps = 0;
  std::map<uint32_t, uint32_t> arrays;  // vectors in each x#
  std::vector<uint32_t> immediates;
  std::optional<uint32_t> position;  // the v# that holds it
  bool refactoring_allowed = false;

  /// The index that picks a u#, t#, g# or cb# operand's register.
  [[nodiscard]] const Index& register_of(const Operand& operand) const {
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

}  // namespace dxatom
