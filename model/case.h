#pragma once

#include "model/dxbc/declarations.h"

namespace dxatom {

struct Binding {
  Slot slot;
  std::vector<uint32_t> data;  // the whole buffer, or every texel with x running fastest
  uint32_t first_element = 0;  // in words for a raw view, else in structs or texels
  std::optional<uint32_t> elements;
  std::vector<uint32_t> size;  // textures only
  std::optional<Format> format;
  std::optional<uint32_t> counter;
  bool append = false;
};

/// A shader with everything it needs to run.
struct Case {
  Program program;
  FeatureLevel level = FeatureLevel::level_11_1;
  /// Groups of a dispatch, {width, height, 1} of pixels, or {vertices, 1, 1}; run in order.
  std::vector<Extent> launches{{1, 1, 1}};
  std::vector<Binding> bindings;
};

constexpr uint32_t volume(const Extent& size) { return size[0] * size[1] * size[2]; }

constexpr Extent unflatten(uint32_t flat, const Extent& size) {
  return {flat % size[0], flat / size[0] % size[1], flat / size[0] / size[1]};
}

/// A declaration joined with its binding, which it points into.
struct View {
  Resource resource;
  const Binding* binding = nullptr;  // null for g#
  uint32_t first_word = 0;
  /// {words, 1, 1}; {words in a struct, structs, 1}; or a texture's address components,
  /// with the width in words.
  Extent extent{1, 1, 1};

  [[nodiscard]] uint32_t words() const { return volume(extent); }
  /// Of a texture, in texels along each of its coordinates; empty for a buffer.
  [[nodiscard]] std::vector<uint32_t> size() const {
    const Extent texels{extent[0] / resource.element_words, extent[1], extent[2]};
    return {
        texels.begin(),
        texels.begin() + (is_texture(resource.layout) ? address_components(resource.layout) : 0)};
  }
  [[nodiscard]] bool is_append() const { return binding != nullptr && binding->append; }
  [[nodiscard]] bool has_counter() const {
    return resource.counted || resource.ordered_counter ||
           (binding != nullptr && (binding->counter || binding->append));
  }
};

BoundSlots bound_slots(const Case& test_case);

/// Checks the program, as the case binds it. Throws InputError with the line and the broken rule.
Declarations validate(const Case& test_case);

/// Throws InputError if the launches are past their limits.
void check_launches(const Case& test_case, const Extent& group);

/// A view for each declared memory, in order. Throws InputError if the bindings do not fit the
/// declarations, or the launches are past their limits.
std::vector<View> views_of(const Case& test_case, const Declarations& declarations);

}  // namespace dxatom
