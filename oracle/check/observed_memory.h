#pragma once

#include "model/exec/bound_module.h"
#include "oracle/check/judge.h"

namespace dxatom {

/// A word of a view. Its counter is the word after the last.
struct Place {
  uint32_t view = 0;
  uint32_t word = 0;

  auto operator<=>(const Place&) const = default;
};

/// "[3]", or ".counter" for no index.
std::string subscript(std::optional<size_t> index);
/// "u0[3]", counted in the whole buffer; "u0.counter"; "g1[0]".
std::string name_of(const BoundModule& bound, Place place);
/// The same for people, with the HLSL name.
std::string label_of(const BoundModule& bound, Place place);

/// An observation, by the views of its case. It points into both.
class ObservedMemory {
 public:
  /// Throws InputError if the observation has another shape than the case.
  ObservedMemory(const BoundModule& bound, const Observation& observation);

  [[nodiscard]] const ObservedResource* resource(uint32_t view) const { return resources_[view]; }
  [[nodiscard]] std::optional<uint32_t> at(Place place) const {
    const ObservedResource* seen = resources_[place.view];
    const View& view = views_[place.view];
    if (seen == nullptr) return std::nullopt;
    if (place.word == view.words()) return seen->counter;
    if (seen->data.empty()) return std::nullopt;
    return seen->data[view.first_word + place.word];
  }
  [[nodiscard]] bool empty() const;
  /// Empty as well for a record of an append view, which may have moved.
  [[nodiscard]] std::optional<uint32_t> fixed_at(Place place) const {
    const View& view = views_[place.view];
    return view.is_append() && place.word < view.words() ? std::nullopt : at(place);
  }

 private:
  const std::vector<View>& views_;
  std::vector<const ObservedResource*> resources_;
};

}  // namespace dxatom
