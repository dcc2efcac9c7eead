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

uint32_t limit_along(const Resource& resource, size_t axis) {
  return is_texture(resource.layout) ? texture_limit(resource.layout, axis)
                                     : limits::kWords / resource.element_words;
}

}  // namespace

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
  const Term one(1U);
  const bool shared = resource.is_shared();
  const auto size = [&](uint32_t axis) {
    return word(fmt::format("{}_size{}", resource.slot.name(), axis));
  };
  if (resource.layout == Layout::constants)
    return {Term(bound.at(resource.slot).declared_words), one, one};
  if (resource.layout == Layout::structured) {
    return {Term(resource.element_words),
            shared ? Term(resource.declared_words / resource.element_words) : size(1), one};
  }
  Position sizes{one, one, one};
  for (uint32_t axis = 0; axis < address_components(resource.layout); ++axis) {
    sizes[axis] = shared ? Term(resource.declared_words) : size(axis);
  }
  return sizes;
}

Term Inputs::initial_value(Slot slot, const Position& position) {
  return Session::current().apply(slot.name(), position);
}

Term Inputs::sizes_within(uint32_t elements) const {
  Term all = kTrue;
  for (const auto& [slot, resource] : bound) {
    const Position sizes = extent(resource);
    for (size_t axis = 0; axis < sizes.size(); ++axis) {
      if (sizes[axis].constant()) continue;
      all = all & nonzero(sizes[axis]) &
            at_most(sizes[axis], Term(std::min(elements, limit_along(resource, axis))));
    }
  }
  return all;
}

}  // namespace dxatom::smt
