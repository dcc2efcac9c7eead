#pragma once

#include <span>

#include "model/domain/value.h"
#include "model/semantics/view.h"

/// What binding or reading back an append view does to it (Functional Specification 5.3.10.2):
/// records beyond the count are undefined, and the others lie in any order.
namespace dxatom {

/// How many records lie within the count.
uint32_t records_within(const View& view, const Value& count);
/// What each word past those holds.
Value beyond_the_count(const View& view, const Value& count);

/// What each of the first `records` holds if they lie in any order: every bit is open in which
/// two of them differ.
template <class Words>
std::vector<Value> any_record(const View& view, const Words& words, uint32_t records) {
  const uint32_t stride = view.extent[0];
  const Cause choice = Cause::of(Reason::append_order, view.resource.line);
  std::vector<Value> any;
  for (uint32_t word = 0; word < records * stride; ++word) {
    if (word < stride) {
      any.push_back(words[word]);
    } else {
      any[word % stride] = either(any[word % stride], words[word], choice);
    }
  }
  return any;
}

/// The records within an append view's count. It changes the words that it is given, which must
/// reach at least that far.
class Records {
 public:
  Records(const View& view, std::span<Value> words, const Value& count);

  [[nodiscard]] uint32_t size() const { return size_; }
  [[nodiscard]] std::span<Value> operator[](uint32_t record) const {
    return words_.subspan(size_t{record} * stride_, stride_);
  }

  void forget_the_rest() const;
  /// Puts record `order[i]` at `i`.
  void arrange(std::span<const uint32_t> order) const;
  /// The order that sorts them.
  [[nodiscard]] std::vector<uint32_t> sorted() const;
  [[nodiscard]] bool less(uint32_t a, uint32_t b) const;

 private:
  std::span<Value> words_;
  uint32_t stride_;
  uint32_t size_;
  Value beyond_;
};

}  // namespace dxatom
