#pragma once

#include <functional>

#include "oracle/check/symbolic/summary.h"

namespace dxatom::symbolic {

/// The last value of a word, if it was observed and the word can change only once.
using WrittenOnce = std::function<std::optional<Word>(Place)>;

/// What a summary starts from, most of which the observation has shown.
struct Premises {
  WrittenOnce written_once;
  Unrolling unrolling;
  /// What an instruction can leave in a word.
  std::map<std::pair<ir::Label, Place>, ValueSet> left;
  /// The thread, or with barriers the group, whose loops are unrolled however long they are.
  std::optional<uint32_t> suspect;
};

}  // namespace dxatom::symbolic
