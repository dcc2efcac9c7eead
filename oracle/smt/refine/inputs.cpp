#include "oracle/smt/refine/inputs.h"

#include <algorithm>

#include "model/error.h"
#include "model/limits.h"

namespace dxatom::smt {
namespace {

std::string shape_of(const Resource& resource) {
  if (resource.layout == Layout::structured)
    return fmt::format("structured with a stride of {}", 4 * resource.element_words);
  return is_typed(resource.layout)
             ? fmt::format("a {} of {}", resource.kind(), info(resource.format).name)
             : resource.kind();
}

/// In elements: texels, structs, raw words or a constant buffer's vectors.
Term size(const Resource& resource, uint32_t axis) {
  return word(fmt::format("{}_size{}", resource.slot.name(), axis));
}

}  // namespace

uint32_t limit_along(const Resource& resource, size_t axis) {
  if (resource.layout == Layout::constants) return limits::kConstantVectors;
  return is_texture(resource.layout) ? texture_limit(resource.layout, axis)
                                     : limits::kWords / resource.element_words;
}

Inputs::Inputs(const ir::Module& a, const ir::Module& b) {
  for (const ir::Module* own : {&a, &b}) {
    for (const Resource& resource : own->resources) {
      if (resource.is_shared()) continue;
      const ir::Module& counterpart = own == &a ? b : a;
      const auto id = counterpart.find(resource.slot);
      const Resource* other = id ? &counterpart.resources[*id] : nullptr;
      if (other == nullptr)
        reject("the bindings differ: only {} declares {}", own == &a ? "A" : "B",
               resource.slot.name());
      if (shape_of(resource) != shape_of(*other)) {
        reject("the bindings differ: {} is {} in A, but {} in B", resource.slot.name(),
               shape_of(resource), shape_of(*other));
      }
      Resource& both = bound[resource.slot] = resource;
      both.declared_words = std::max(resource.declared_words, other->declared_words);
      both.counted |= other->counted;
    }
  }
}

Position Inputs::extent(const Resource& resource) const {
  return extent_of<Term>(resource, [&](uint32_t axis) { return size(resource, axis); });
}

Term Inputs::initial_value(const Resource& resource, const Position& position) {
  const Term word = Session::current().apply(resource.slot.name(), position);
  const uint32_t bits = is_typed(resource.layout) ? info(resource.format).bits() : 32;
  return bits < 32 ? word & Term((1U << bits) - 1) : word;
}

Term Inputs::sizes_within(uint32_t elements) const {
  Term all = kTrue;
  for (const auto& [slot, resource] : bound) {
    for (uint32_t axis = 0; axis < address_components(resource.layout); ++axis) {
      if (resource.layout == Layout::structured && axis == 0) continue;
      // A constant buffer is not asked to be smaller than it is declared.
      const uint32_t wanted = std::max(elements, resource.declared_words / 4);
      all = all & nonzero(size(resource, axis)) &
            at_most(size(resource, axis), Term(std::min(wanted, limit_along(resource, axis))));
    }
  }
  return all;
}

}  // namespace dxatom::smt
