#include "oracle/smt/refine/witness.h"

#include <algorithm>

#include "model/semantics/addressing.h"

namespace dxatom::smt {
namespace {

constexpr uint64_t kWords = 1U << 22;
// Beyond these, only words that are written get their value from the model.
constexpr uint32_t kWordsFilled = 1U << 14;
constexpr uint32_t kGarbage = 0xdeadbeef;

Extent values_of(const Model& model, const Position& position) {
  return {model.value(position[0]), model.value(position[1]), model.value(position[2])};
}

}  // namespace

std::optional<Counterexample> witness(const Model& model, const Inputs& inputs,
                                      const Execution& execution,
                                      const std::vector<WrittenWord>& writes) {
  Counterexample found;
  for (const auto& [slot, resource] : inputs.bound) {
    const Extent extent = values_of(model, inputs.extent(resource));
    if (uint64_t{extent[0]} * extent[1] * extent[2] > kWords) return std::nullopt;
    Binding binding{slot, std::vector<uint32_t>(volume(extent))};
    if (is_texture(resource.layout))
      binding.size.assign(extent.begin(), extent.begin() + address_components(resource.layout));
    if (!binding.size.empty()) binding.size[0] /= resource.element_words;
    if (resource.format != resource.default_format) binding.format = resource.format;
    if (resource.counted) binding.counter = model.value(Inputs::initial_value(resource, kCounter));
    for (uint32_t at = 0; at < std::min(volume(extent), kWordsFilled); ++at) {
      const auto [x, y, z] = unflatten(at, extent);
      binding.data[at] = model.value(Inputs::initial_value(resource, {Term(x), Term(y), Term(z)}));
    }

    std::map<uint32_t, uint32_t> left;
    std::optional<uint32_t> counter = binding.counter;
    for (const WrittenWord& written : writes) {
      if (written.resource->slot != slot || model.value(written.happens) == 0) continue;
      if (written.position[0].is(kCounter[0])) {
        counter = model.value(written.observed);
        continue;
      }
      const uint32_t at = word_index(extent, values_of(model, written.position));
      binding.data[at] = model.value(Inputs::initial_value(resource, written.position));
      left[at] = model.value(written.observed);
    }
    if (slot.kind == SlotKind::uav) {
      ObservedResource& seen = found.result.emplace_back(
          ObservedResource{slot, {binding.data.begin(), binding.data.end()}, counter});
      for (const auto& [at, value] : left) seen.data[at] = value;
      if (model.value(execution.clobbers(slot)) != 0)
        std::fill(seen.data.begin(), seen.data.end(), kGarbage);
    }
    found.test_case.bindings.push_back(std::move(binding));
  }
  return found;
}

}  // namespace dxatom::smt
