#pragma once

#include <optional>
#include <span>

#include "model/domain/word.h"
#include "model/semantics/launch.h"
#include "model/semantics/resource.h"

/// What may be bound to a resource, and which words a shader then sees: Functional Specification
/// 5.2.1 and 5.3.9.
namespace dxatom {

struct Binding {
  Slot slot;
  std::vector<Word> data;      // the whole buffer, or every texel with x running fastest
  uint32_t first_element = 0;  // in words for a raw view, else in structs or texels
  std::optional<uint32_t> elements;
  std::vector<uint32_t> size;  // textures only
  std::optional<Format> format;
  std::optional<Word> counter;
  bool append = false;
  /// A texture's `size` is that of its first mip level, and `data` has each level in turn.
  uint32_t mips = 1, mip = 0;
  uint32_t first_slice = 0;  // of an array, or in that level of a volume
  std::optional<uint32_t> slices;
};

/// A resource joined with its binding, which it points into.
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
  /// Whether its buffer or texture has words that the shader does not see.
  [[nodiscard]] bool is_partial() const {
    return binding != nullptr && words() < binding->data.size();
  }
  [[nodiscard]] bool is_shared() const { return binding == nullptr; }
  /// Without _opc, a view whose counter the shader uses must be one (22.3.44).
  [[nodiscard]] bool is_append() const {
    return resource.is_append() || (binding != nullptr && binding->append);
  }
  [[nodiscard]] bool has_counter() const {
    return resource.counted || resource.ordered_counter ||
           (binding != nullptr && (binding->counter || binding->append));
  }
  /// Engines keep the counter as the word after the last.
  [[nodiscard]] uint32_t counter_word() const { return words(); }
  [[nodiscard]] uint32_t words_with_counter() const { return words() + (has_counter() ? 1 : 0); }
};

/// A view for each resource, in order. Throws InputError if the bindings do not fit them.
std::vector<View> views_of(std::span<const Resource> resources, std::span<const Binding> bindings);

/// Throws InputError if the launches are past their limits.
void check_launches(Stage stage, std::span<const Extent> launches, const Extent& group);

}  // namespace dxatom
