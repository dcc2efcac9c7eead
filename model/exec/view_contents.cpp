#include "model/exec/view_contents.h"

#include "model/huge_pages.h"
#include "model/semantics/append.h"

namespace dxatom {

ViewContents::ViewContents(View view, std::span<const Value> first)
    : view_(std::move(view)),
      slots_(view_.resource.is_writable() ? size() / kBlock + 1 : 0, kAbsent) {
  for (uint32_t word = 0; word < first.size(); ++word) set(word, first[word]);
}

Value ViewContents::changed(uint32_t word) const {
  Value value = initial_value(view_, word);
  for (const Change& change : changes_) change(word, value);
  return value;
}

void ViewContents::hold(uint32_t block) {
  slots_[block] = static_cast<uint32_t>(held_.size());
  blocks_.push_back(block);
  grow(held_, held_.size() + kBlock, most_slots());
  const std::span<Value, kBlock> words = std::span(held_).last<kBlock>();
  const uint32_t first = block * kBlock;
  if (changes_.empty() && !view_.is_shared() && first + kBlock <= size()) {
    const Word* initial = &view_.binding->data[view_.first_word + first];
    for (Value& word : words) word.settle(*initial++);
    return;
  }
  const uint32_t count = std::min(kBlock, view_.words_with_counter() - first);
  for (uint32_t i = 0; i < count; ++i) words[i] = untouched(first + i);
}

void ViewContents::change_all(Change change) {
  each_held([&](uint32_t word, uint32_t slot) { change(word, held_[slot]); });
  if (blocks_.size() < slots_.size()) changes_.push_back(std::move(change));
}

void ViewContents::forget_beyond_count() {
  const Value count = (*this)[view_.counter_word()];
  change_all([first = records_within(view_, count) * view_.extent[0], end = size(),
              beyond = beyond_the_count(view_, count)](uint32_t word, Value& value) {
    if (word >= first && word < end) value = beyond;
  });
}

void ViewContents::blend_records() {
  const uint32_t records = records_within(view_, (*this)[view_.counter_word()]);
  change_all([records, any = any_record(view_, *this, records)](uint32_t word, Value& value) {
    if (word < records * any.size()) value = any[word % any.size()];
  });
}

void ViewContents::reset() {
  for (const uint32_t block : blocks_) slots_[block] = kAbsent;
  blocks_.clear();
  held_.clear();
  changes_.clear();
}

}  // namespace dxatom
