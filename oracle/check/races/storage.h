#pragma once

#include "model/exec/view_contents.h"
#include "model/huge_pages.h"
#include "oracle/check/races/access_summary.h"

namespace dxatom {

/// What the race detector notes about one word of a u# or g# view, or a counter.
struct Shadow {
  static constexpr uint32_t kNoEntry = 0xffffffff;

  AccessSummary groups;       // in this launch, with whole groups as the accessors
  uint32_t entry = kNoEntry;  // where the current interval's record of it is
};

/// The words of a view, with a shadow for each slot.
struct Storage {
  explicit Storage(const View& view) : words(view) {}

  /// As ViewContents::touch().
  uint32_t touch(uint32_t word) {
    const uint32_t slot = words.touch(word);
    if (slot >= shadows.size()) grow(shadows, words.slots(), words.most_slots());
    return slot;
  }

  void reset() {
    words.reset();
    shadows.clear();
  }

  ViewContents words;
  std::vector<Shadow> shadows;
};

}  // namespace dxatom
