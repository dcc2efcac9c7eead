#pragma once

#include <algorithm>

#include "model/exec/case.h"
#include "model/exec/traffic.h"
#include "model/exec/value.h"

namespace dxatom {

/// A word before the first launch, or before its group starts. The counter follows the last.
inline void set_initial(Value& value, const View& view, uint32_t word) {
  if (view.binding == nullptr) {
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
  Traffic groups;      // in this launch, with whole groups as the parties
  uint32_t entry = 0;  // where the current window's record of it is, if it has one
};

/// The words of a view that can be written, made a page at a time as they are touched.
class Storage {
 public:
  explicit Storage(const View& view) : view_(&view), pages_(size() / kPage + 1) {}

  /// The view's words, then its counter if it has one.
  [[nodiscard]] uint32_t size() const { return view_->words() + (view_->has_counter() ? 1 : 0); }

  [[nodiscard]] std::vector<Value> values() const {
    std::vector<Value> all;
    all.reserve(size());
    for (uint32_t word = 0, end = size(); word < end; ++word) {
      const std::vector<Cell>& page = pages_[word / kPage];
      page.empty() ? set_initial(all.emplace_back(), *view_, word)
                   : all.push_back(page[word % kPage].value);
    }
    return all;
  }

  Cell& cell(uint32_t word) {
    std::vector<Cell>& page = pages_[word / kPage];
    if (page.empty()) {
      const uint32_t first = word - word % kPage;
      const uint32_t count = std::min(kPage, size() - first);
      page.resize(count);
      for (uint32_t i = 0; i < count; ++i) set_initial(page[i].value, *view_, first + i);
    }
    return page[word % kPage];
  }

  template <class Visit>
  void each_touched(Visit visit) {
    for (uint32_t page = 0; page < pages_.size(); ++page) {
      for (uint32_t i = 0; i < pages_[page].size(); ++i) visit(page * kPage + i, pages_[page][i]);
    }
  }

  void reset() {
    for (std::vector<Cell>& page : pages_) page.clear();
  }

 private:
  static constexpr uint32_t kPage = 1024;

  const View* view_;
  std::vector<std::vector<Cell>> pages_;
};

}  // namespace dxatom
