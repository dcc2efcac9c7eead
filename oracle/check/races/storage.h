#pragma once

#include <algorithm>

#include "model/domain/value.h"
#include "model/huge_pages.h"
#include "model/semantics/view.h"
#include "oracle/check/races/access_summary.h"

namespace dxatom {

/// A word before the first launch, or before its group starts. The counter follows the last.
inline void set_initial(Value& value, const View& view, uint32_t word) {
  if (view.is_shared()) {
    value = Value::open(Cause::of(Reason::uninitialized, 0));
  } else {
    value.settle(word == view.words() ? view.binding->counter.value_or(0)
                                      : view.binding->data[view.first_word + word]);
  }
}

inline Value initial_value(const View& view, uint32_t word) {
  Value value;
  set_initial(value, view, word);
  return value;
}

/// One word of a u# or g# view, or a counter.
struct Cell {
  Value value;
  AccessSummary groups;  // in this launch, with whole groups as the accessors
  uint32_t entry = 0;    // where the current interval's record of it is, if it has one
};

/// The words of a view that can be written, made a page at a time as they are touched.
class Storage {
 public:
  explicit Storage(const View& view) : view_(&view), pages_(size() / kPage + 1) {}

  /// The view's words, then its counter if it has one.
  [[nodiscard]] uint32_t size() const { return view_->words_with_counter(); }

  [[nodiscard]] std::vector<Value> values() const {
    std::vector<Value> all = reserved_vector<Value>(size());
    for (uint32_t word = 0, end = size(); word < end; ++word) {
      const std::span<Cell> page = pages_[word / kPage];
      all.push_back(page.empty() ? initial_value(*view_, word) : page[word % kPage].value);
    }
    return all;
  }

  Cell& cell(uint32_t word) {
    std::span<Cell>& page = pages_[word / kPage];
    if (page.empty()) page = make_page(word - word % kPage);
    return page[word % kPage];
  }

  template <class Visit>
  void each_touched(Visit visit) {
    for (uint32_t page = 0; page < pages_.size(); ++page) {
      for (uint32_t i = 0; i < pages_[page].size(); ++i) visit(page * kPage + i, pages_[page][i]);
    }
  }

  void reset() {
    std::fill(pages_.begin(), pages_.end(), std::span<Cell>());
    if (!slabs_.empty()) slabs_.back().clear();
  }

 private:
  static constexpr uint32_t kPage = 1024;
  static constexpr uint32_t kSlab = 1024 * kPage;

  std::span<Cell> make_page(uint32_t first) {
    const uint32_t count = std::min(kPage, size() - first);
    if (slabs_.empty() || slabs_.back().size() + count > slabs_.back().capacity()) {
      slabs_.push_back(reserved_vector<Cell>(std::min(kSlab, size())));
    }
    std::vector<Cell>& slab = slabs_.back();
    for (uint32_t i = 0; i < count; ++i)
      slab.emplace_back().value = initial_value(*view_, first + i);
    return std::span(slab).last(count);
  }

  const View* view_;
  std::vector<std::span<Cell>> pages_;
  std::vector<std::vector<Cell>> slabs_;  // which never grow, so that pages stay where they are
};

}  // namespace dxatom
