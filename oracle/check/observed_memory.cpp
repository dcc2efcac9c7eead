#include "oracle/check/observed_memory.h"

#include <algorithm>

#include "model/error.h"

namespace dxatom {

std::string name_of(const BoundModule& bound, Place place) {
  const View& view = bound.views[place.view];
  const std::string slot = view.resource.slot.name();
  return place.word == view.words() ? slot + ".counter"
                                    : fmt::format("{}[{}]", slot, view.first_word + place.word);
}

ObservedMemory::ObservedMemory(const BoundModule& bound, const Observation& observation)
    : views_(bound.views), resources_(views_.size()) {
  for (const ObservedResource& seen : observation) {
    const auto id = bound.module.find(seen.slot);
    if (!id || seen.slot.kind != SlotKind::uav) {
      reject("{} was observed, but is no UAV of the case", seen.slot.name());
    }
    const auto index = *id;
    const size_t words = views_[index].binding->data.size();
    if (!seen.data.empty() && seen.data.size() != words) {
      reject("{} has {} words, but {} were observed", seen.slot.name(), words, seen.data.size());
    }
    if (seen.counter && !views_[index].has_counter()) {
      reject("{} has no counter, but one was observed", seen.slot.name());
    }
    resources_[index] = &seen;
  }
}

bool ObservedMemory::empty() const {
  return std::ranges::none_of(resources_, [](const ObservedResource* seen) {
    return seen != nullptr &&
           (seen->counter || std::ranges::any_of(seen->data, &std::optional<Word>::has_value));
  });
}

}  // namespace dxatom
