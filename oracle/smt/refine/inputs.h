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
