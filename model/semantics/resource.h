#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "model/semantics/formats.h"

namespace dxatom {

/// t#, cb#, u# and g#.
enum class SlotKind : uint8_t { srv, constants, uav, shared };

constexpr std::string_view prefix_of(SlotKind kind) {
  using enum SlotKind;
  return kind == srv ? "t" : kind == constants ? "cb" : kind == uav ? "u" : "g";
}

/// Where a resource is bound, such as u3 or, in model 5.1, u3_space1.
struct Slot {
  SlotKind kind = SlotKind::uav;
  uint32_t number = 0;
  uint32_t space = 0;

  [[nodiscard]] std::string name() const;
  bool operator==(const Slot&) const = default;
  /// The slots of a range come one after the other.
  bool operator<(const Slot& other) const {
    return std::tie(kind, space, number) < std::tie(other.kind, other.space, other.number);
  }
};

/// How a resource is addressed. The numbers seed the golden values, so they stay.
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

constexpr bool is_typed(Layout layout) {
  return layout != Layout::raw && layout != Layout::structured && layout != Layout::constants;
}
constexpr bool is_texture(Layout layout) { return is_typed(layout) && layout != Layout::buffer; }

/// How many components of an address count.
constexpr uint32_t address_components(Layout layout) {
  using enum Layout;
  if (layout == texture3d || layout == texture2darray) return 3;
  return layout == texture2d || layout == texture1darray || layout == structured ? 2 : 1;
}

/// The axes of a texture that offsets and mip levels apply to: all but an array's last.
constexpr uint32_t spatial_axes(Layout layout) {
  const bool is_array = layout == Layout::texture1darray || layout == Layout::texture2darray;
  return address_components(layout) - (is_array ? 1 : 0);
}

/// What an access past the end of a resource does.
enum class OutOfBounds : uint8_t {
  robust,     // a load gives 0, and a write is dropped
  may_wrap,   // the same, or the address in bytes wraps at 2^32 into the view
  undefined,  // a load is undefined, and a write clobbers the resource
};

/// Memory that a shader declares.
struct Resource {
  Slot slot;
  Layout layout = Layout::raw;
  OutOfBounds out_of_bounds =
      slot.kind == SlotKind::shared ? OutOfBounds::undefined : OutOfBounds::robust;
  Format format = Format::r32_uint;          // typed only, as is the next
  Format default_format = Format::r32_uint;  // for a binding that gives none
  uint32_t element_words = 1;                // a struct's stride or a texel's size, in words
  uint32_t declared_words = 0;               // g# and cb# only
  bool coherent = false;
  bool ordered_counter = false;     // declared _opc
  bool rasterizer_ordered = false;  // a case shades each pixel once, so only a proof cares
  bool counted = false;             // alloc or consume is used on it
  /// A cube or a multisampled texture. It is bound as a plain one, whose texels are never read.
  bool is_placeholder = false;
  bool is_cube = false, is_cube_array = false;
  bool starts_zeroed = false;  // g# only
  uint32_t line = 0;
  uint32_t atomic_line = 0;  // of the first atomic that addresses it, if any does
  std::string_view atomic_mnemonic;
  std::string name;  // in HLSL, if that is known

  [[nodiscard]] bool is_shared() const { return slot.kind == SlotKind::shared; }
  [[nodiscard]] bool is_uav() const { return slot.kind == SlotKind::uav; }
  [[nodiscard]] bool is_writable() const { return is_uav() || is_shared(); }
  [[nodiscard]] bool is_append() const { return counted && !ordered_counter; }
  [[nodiscard]] bool may_have_counter() const { return is_uav() && layout == Layout::structured; }
  /// "raw", "structured", "buffer", "texture2d", "shared_raw" and so on.
  [[nodiscard]] std::string kind() const;
  /// The slot and a part of it, for people: "u0[3]", or "u0[3] (bins)".
  [[nodiscard]] std::string label(std::string_view part = "") const;
};

constexpr std::array<std::string_view, 10> kResourceKinds{
    "raw",       "structured",     "buffer",    "texture1d",  "texture1darray",
    "texture2d", "texture2darray", "texture3d", "shared_raw", "shared_structured"};

/// A u0 or a g0 of each of those kinds: all that atomics can be used on.
std::vector<Resource> atomic_resources();

/// The most texels or slices along an axis of a texture.
uint32_t texture_limit(Layout layout, size_t axis);

}  // namespace dxatom
