#include "oracle/reach/candidate.h"

#include <bit>

namespace dxatom::reach {
namespace {

void resize(Binding& binding, const Resource& resource, Extent extent) {
  const uint32_t words = resource.layout == Layout::raw ? 4 : resource.element_words;
  extent[0] = (extent[0] + words - 1) / words * words;
  binding.data.assign(volume(extent), 0);
  extent[0] /= words;
  std::copy_n(extent.begin(), binding.size.size(), binding.size.begin());
}

void fill(Binding& binding, const Resource& resource, const Field& field, const Fill& contents) {
  if (field.first == Field::kCounter) {
    binding.counter = contents.at(0);
    return;
  }
  const uint32_t bits = is_typed(resource.layout) ? info(resource.format).bits() : 32;
  const Word mask = bits < 32 ? (1U << bits) - 1 : kAllBits;
  const size_t period = field.period != 0 ? field.period : binding.data.size();
  for (size_t word = field.first, index = 0; word < binding.data.size(); word += period)
    binding.data[word] = contents.at(index++) & mask;
}

}  // namespace

Word Fill::at(uint32_t index) const {
  if (count == 1) return base;
  for (int round = 0; seed != 0 && round < 2; ++round) {
    index = (index + seed) * 0x9e3779b1;
    index ^= index >> 15;
  }
  index %= count;
  if (!is_float) return base + step * index;
  return std::bit_cast<Word>(std::bit_cast<float>(base) +
                             std::bit_cast<float>(step) * static_cast<float>(index));
}

void Candidate::apply(const ir::Module& module, const Fields& fields, Case& starter) const {
  starter.launches = {launch};
  std::vector<Binding*> bindings(module.resources.size());
  auto next = starter.bindings.begin();
  for (ir::ResourceId id = 0; id < bindings.size(); ++id) {
    if (!module.resources[id].is_shared())
      resize(*(bindings[id] = &*next++), module.resources[id], extents[id]);
  }
  for (const bool is_one_word :
       {false, true}) {  // so that a single word overrides its neighbours' pattern
    for (size_t i = 0; i < fills.size(); ++i) {
      const Field& field = fields.all[i];
      if ((field.period == 0) == is_one_word)
        fill(*bindings[field.resource], module.resources[field.resource], field, fills[i]);
    }
  }
}

}  // namespace dxatom::reach
