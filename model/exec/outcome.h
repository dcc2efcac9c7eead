#pragma once

#include "model/domain/value.h"
#include "model/semantics/view.h"

namespace dxatom {

/// A u# once every launch is over.
struct FinalView {
  /// `all` has the counter last, if the view has one.
  FinalView(uint32_t number, const View& own, std::vector<Value> all)
      : index(number), view(own), words(std::move(all)) {
    if (!view.has_counter()) return;
    counter = words.back();
    words.pop_back();
  }

  /// The counter is the word after the last.
  [[nodiscard]] const Value& at(uint32_t word) const {
    return word < words.size() ? words[word] : *counter;
  }

  uint32_t index;  // among the case's views
  View view;
  /// Of the view, not of its whole buffer. An append view's records may lie in any other order.
  std::vector<Value> words;
  std::optional<Value> counter;
};

struct Outcome {
  std::vector<FinalView> views;
  std::vector<Cause> dropped;  // for each view, the last write to it that the rules dropped
  uint64_t atomics = 0;
  bool left_bounds = false;      // some address was not, or may not have been, a valid one
  uint32_t unfinished_line = 0;  // of the loop that met the step limit; then nothing else holds
};

}  // namespace dxatom
