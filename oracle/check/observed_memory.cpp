#include "oracle/check/observed_memory.h"

#include <algorithm>

#include "model/error.h"

namespace dxatom {

std::string subscript(std::optional<size_t> index) {
  return index ? fmt::format("[{}]", *index) : ".counter";
}

namespace {

std::string subscript_of(const View& view, uint32_t word) {
  return subscript(word == view.words() ? std::nullopt : std::optional(view.first_word + word));
}

}  // namespace

std::string name_of(const BoundModule& bound, Place place) {
  const View& view = bound.views[place.view];
  return view.resource.slot.name() + subscript_of(view, place.word);
}

std::string label_of(const BoundModule& bound, Place place) {
  const View& view = bound.views[place.view];
  return view.resource.label(subscript_of(view, place.word));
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
           (seen->counter || std::ranges::any_of(seen->data, &ObservedWord::has_value));
  });
}

}  // namespace dxatom
