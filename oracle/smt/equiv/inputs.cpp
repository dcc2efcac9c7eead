#include "oracle/smt/equiv/inputs.h"

#include <algorithm>

#include "model/error.h"
#include "model/limits.h"

namespace dxatom::smt {
namespace {

std::string shape_of(const Memory& memory) {
  if (memory.layout == Layout::structured)
    return fmt::format("structured with a stride of {}", 4 * memory.element_words);
  return is_typed(memory.layout)
             ? fmt::format("a {} of {}", memory.kind(), info(memory.format).name)
             : memory.kind();
}

uint32_t limit_along(const Memory& memory, size_t axis) {
  if (!is_texture(memory.layout)) return limits::kWords / memory.element_words;
  const bool layer = axis == 2 || memory.layout == Layout::texture3d ||
                     (axis == 1 && memory.layout == Layout::texture1darray);
  return layer ? limits::kTextureLayers : limits::kTextureSide;
}

}  // namespace

Inputs::Inputs(const Declarations& a, const Declarations& b) {
  for (const Declarations* own : {&a, &b}) {
    for (const Memory& memory : own->memories) {
      if (memory.slot.file == File::shared) continue;
      const Memory* other = (own == &a ? b : a).find(memory.slot);
      if (other == nullptr)
        reject("the bindings differ: only {} declares {}", own == &a ? "A" : "B",
               memory.slot.name());
      if (shape_of(memory) != shape_of(*other)) {
        reject("the bindings differ: {} is {} in A, but {} in B", memory.slot.name(),
               shape_of(memory), shape_of(*other));
      }
      Memory& both = bound[memory.slot] = memory;
      both.declared_words = std::max(memory.declared_words, other->declared_words);
      both.counted |= other->counted;
    }
  }
}

Cell Inputs::extent(const Memory& memory) const {
  const Term one(1U);
  const bool shared = memory.slot.file == File::shared;
  const auto size = [&](uint32_t axis) {
    return word(fmt::format("{}_size{}", memory.slot.name(), axis));
  };
  if (memory.layout == Layout::constants)
    return {Term(bound.at(memory.slot).declared_words), one, one};
  if (memory.layout == Layout::structured) {
    return {Term(memory.element_words),
            shared ? Term(memory.declared_words / memory.element_words) : size(1), one};
  }
  Cell sizes{one, one, one};
  for (uint32_t axis = 0; axis < address_components(memory.layout); ++axis) {
    sizes[axis] = shared ? Term(memory.declared_words) : size(axis);
  }
  return sizes;
}

Term Inputs::first_value(Slot slot, const Cell& cell) {
  return Session::current().apply(slot.name(), cell);
}

Term Inputs::sizes_within(uint32_t elements) const {
  Term all = kTrue;
  for (const auto& [slot, memory] : bound) {
    const Cell sizes = extent(memory);
    for (size_t axis = 0; axis < sizes.size(); ++axis) {
      if (sizes[axis].constant()) continue;
      all = all & nonzero(sizes[axis]) &
            at_most(sizes[axis], Term(std::min(elements, limit_along(memory, axis))));
    }
  }
  return all;
}

}  // namespace dxatom::smt
