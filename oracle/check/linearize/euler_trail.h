#pragma once

#include <span>

#include "oracle/budget.h"
#include "oracle/check/linearize/history.h"

namespace dxatom::linearize {

/// Why a word's operations cannot be put in one order. Operations are given by their index.
struct Conflict {
  enum class Kind : uint8_t {
    lost_update,  // `first` and `second` changed `value`, which the word held only `times` times
    never_held,   // `first` found `value`, which nothing left
    wrong_end,    // the word ends as `value`, though `first`, if any, changed that
    unreachable,  // `first` found `value`, but no order leads there
    too_early,    // `first` could find `value` only before its own thread's `second`
  };

  Kind kind;
  uint32_t value = 0;
  uint32_t first = kNone;
  uint32_t second = kNone;
  uint32_t times = 0;
};

struct Linearization {
  std::optional<std::vector<uint32_t>> order;  // may be empty unless it was asked for
  std::optional<Conflict> conflict;            // with neither, the search gave up
};

/// Orders the operations on one word so that each finds what the one before it left: an Euler
/// trail through the word's values. Those of one thread must be adjacent, in program order.
Linearization euler_trail(std::span<const Operation> operations, uint32_t start,
                          std::optional<uint32_t> end, bool wants_order, const Budget& budget);

}  // namespace dxatom::linearize
