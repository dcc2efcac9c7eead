#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "model/huge_pages.h"
#include "oracle/check/linearize/history.h"

namespace dxatom::linearize {

/// Numbers the distinct values of a word from 0. A flat table, since a million nodes of
/// std::unordered_map would cost more than the rest of a check.
class ValueNumbers {
 public:
  explicit ValueNumbers(size_t expected) { resize(std::bit_ceil(expected + expected / 2 + 4)); }

  [[nodiscard]] uint32_t size() const { return size_; }
  [[nodiscard]] uint32_t find(uint32_t value) const { return slots_[slot_of(value)].number; }
  /// Lets the memory for a later call arrive early.
  void expect(uint32_t value) const { __builtin_prefetch(&slots_[home_of(value)]); }

  uint32_t number(uint32_t value) {
    if (size_t{size_} * 4 > slots_.size() * 3) resize(2 * slots_.size());
    Slot& slot = slots_[slot_of(value)];
    if (slot.number == kNone) slot = {value, size_++};
    return slot.number;
  }

 private:
  struct Slot {
    uint32_t value = 0;
    uint32_t number = kNone;
  };

  [[nodiscard]] size_t home_of(uint32_t value) const {
    return value * 0x9e3779b97f4a7c15U >> shift_;
  }

  [[nodiscard]] size_t slot_of(uint32_t value) const {
    size_t at = home_of(value);
    while (slots_[at].number != kNone && slots_[at].value != value)
      at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  void resize(size_t count) {
    const std::vector<Slot> old = std::exchange(slots_, large_vector<Slot>(count));
    shift_ = 64 - std::countr_zero(count);
    for (const Slot& slot : old) {
      if (slot.number != kNone) slots_[slot_of(slot.value)] = slot;
    }
  }

  std::vector<Slot> slots_;
  int shift_ = 0;
  uint32_t size_ = 0;
};

}  // namespace dxatom::linearize
