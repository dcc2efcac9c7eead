#pragma once

#include <map>

#include "model/ir/module.h"
#include "oracle/smt/session.h"

namespace dxatom::smt {

using Position = std::array<Term, 3>;  // along View::extent

inline Term equal(const Position& a, const Position& b) {
  return equal(a[0], b[0]) & equal(a[1], b[1]) & equal(a[2], b[2]);
}

/// Stands for a view's counter, since no word has these coordinates.
constexpr Position kCounter{kTrue, kTrue, kTrue};

/// The most elements that a binding may have: texels, structs, raw words or constant vectors.
uint32_t limit_along(const Resource& resource, size_t axis);

/// View::extent, where `size` gives a binding's elements along an axis.
template <class V, class Size>
std::array<V, 3> extent_of(const Resource& resource, Size size) {
  const V one(1U);
  const bool shared = resource.is_shared();
  if (resource.layout == Layout::constants) return {shift_left(size(0), V(2U)), one, one};
  if (resource.layout == Layout::structured) {
    return {V(resource.element_words),
            shared ? V(resource.declared_words / resource.element_words) : size(1), one};
  }
  std::array<V, 3> sizes{one, one, one};
  for (uint32_t axis = 0; axis < address_components(resource.layout); ++axis)
    sizes[axis] = shared ? V(resource.declared_words) : size(axis);
  sizes[0] = sizes[0] * V(resource.element_words);
  return sizes;
}

/// The unknowns that both shaders share: the size and first contents of each binding.
class Inputs {
 public:
  /// Throws InputError if the two declare different bindings.
  Inputs(const ir::Module& a, const ir::Module& b);

  [[nodiscard]] Position extent(const Resource& resource) const;
  [[nodiscard]] static Term initial_value(const Resource& resource, const Position& position);
  /// Every view has a size that Direct3D allows, and at most `elements` along each axis.
  [[nodiscard]] Term sizes_within(uint32_t elements) const;

  std::map<Slot, Resource> bound;
};

}  // namespace dxatom::smt
