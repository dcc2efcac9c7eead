#pragma once

#include <functional>

#include "model/domain/value.h"
#include "model/index_iterator.h"
#include "model/semantics/view.h"

namespace dxatom {

/// A word before the first launch, or before its group starts. The counter follows the last.
inline Value initial_value(const View& view, uint32_t word) {
  if (view.is_shared()) return Value::open(Cause::of(Reason::uninitialized, 0));
  return Value::known(word == view.words() ? view.binding->counter.value_or(0)
                                           : view.binding->data[view.first_word + word]);
}

/// The words of a u# or g# view, with its counter as the one after the last. Only the blocks that
/// were touched are held. Any other word is worked out from the binding, which this points into.
class ViewContents {
 public:
  using Change = std::function<void(uint32_t word, Value& value)>;

  /// It starts with the values of `first`, and past those with the initial ones.
  explicit ViewContents(View view, std::span<const Value> first = {});

  /// Without the counter, which iteration leaves out too.
  [[nodiscard]] size_t size() const { return view_.words(); }
  [[nodiscard]] Value operator[](size_t word) const {
    const uint32_t first = slots_[word / kBlock];
    return first != kAbsent ? held_[first + word % kBlock] : untouched(word);
  }
  [[nodiscard]] auto begin() const { return IndexIterator<ViewContents>{this, 0}; }
  [[nodiscard]] auto end() const { return IndexIterator<ViewContents>{this, size()}; }

  /// Where the word is held from now on. Slots are numbered from 0, without large gaps.
  uint32_t touch(uint32_t word) {
    if (slots_[word / kBlock] == kAbsent) hold(word / kBlock);
    return slots_[word / kBlock] + word % kBlock;
  }
  /// The reference lasts until another word is touched for the first time.
  Value& in_slot(uint32_t slot) { return held_[slot]; }
  [[nodiscard]] size_t slots() const { return held_.size(); }
  [[nodiscard]] size_t most_slots() const { return slots_.size() * kBlock; }
  [[nodiscard]] uint32_t word_in(size_t slot) const {
    return blocks_[slot / kBlock] * kBlock + slot % kBlock;
  }
  /// Calls `visit` with each word that is held, and its slot.
  template <class Visit>
  void each_held(Visit visit) const {
    const uint32_t end = view_.words_with_counter();
    for (uint32_t slot = 0; slot < held_.size(); ++slot) {
      const uint32_t word = word_in(slot);
      if (word < end) visit(word, slot);
    }
  }

  void set(uint32_t word, const Value& value) { in_slot(touch(word)) = value; }
  /// Applies it to every word and the counter, without touching any. It is kept for that.
  void change_all(Change change);
  /// Of an append view: opens the words past its count.
  void forget_beyond_count();
  /// Of an append view: lets each record within its count be any of them.
  void blend_records();
  /// Goes back to the initial values.
  void reset();

 private:
  // Small, since scattered accesses pay for a whole block each.
  static constexpr uint32_t kBlock = 8;
  static constexpr uint32_t kAbsent = 0xffffffff;

  [[nodiscard]] Value untouched(uint32_t word) const {
    return changes_.empty() ? initial_value(view_, word) : changed(word);
  }
  [[nodiscard]] Value changed(uint32_t word) const;
  void hold(uint32_t block);

  View view_;
  std::vector<uint32_t> slots_;   // of each block's first word
  std::vector<uint32_t> blocks_;  // that are held, in the order of their slots
  std::vector<Value> held_;
  std::vector<Change> changes_;
};

}  // namespace dxatom
