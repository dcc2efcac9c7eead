#pragma once

#include "model/exec/view_contents.h"

namespace dxatom {

/// A u# once every launch is over.
struct FinalView {
  FinalView(uint32_t number, const View& own, ViewContents contents)
      : index(number), view(own), words(std::move(contents)) {
    if (view.has_counter()) counter = words[view.counter_word()];
  }
  /// `all` has the counter last, if the view has one.
  FinalView(uint32_t number, const View& own, const std::vector<Value>& all)
      : FinalView(number, own, ViewContents(own, all)) {}

  /// The counter is the word after the last.
  [[nodiscard]] Value at(uint32_t word) const { return words[word]; }

  uint32_t index;  // among the case's views
  View view;
  /// Of the view, not of its whole buffer. An append view's records may lie in any other order.
  ViewContents words;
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
