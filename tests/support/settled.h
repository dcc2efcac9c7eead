#pragma once

#include "oracle/check/symbolic/symbolic.h"

namespace dxatom {

/// Whether each word that is settled was seen so.
inline bool fits(const std::optional<symbolic::Settled>& settled, const ObservedMemory& observed) {
  for (uint32_t view = 0; settled && view < settled->views.size(); ++view) {
    for (uint32_t word = 0;
         settled->views[view].resource.is_uav() && word < settled->views[view].words_with_counter();
         ++word) {
      const std::optional<Word> known = settled->at({view, word}), seen = observed.at({view, word});
      if (known && seen && known != seen) return false;
    }
  }
  return true;
}

}  // namespace dxatom
