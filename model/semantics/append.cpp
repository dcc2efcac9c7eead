#include "model/semantics/append.h"

#include <algorithm>
#include <numeric>

namespace dxatom {

uint32_t records_within(const View& view, const Value& count) {
  return count.is_open() ? 0 : std::min(count.word.bits, view.extent[1]);
}

Value beyond_the_count(const View& view, const Value& count) {
  return Value::open(count.is_open() ? count.cause
                                     : Cause::of(Reason::append_contents, view.resource.line));
}

Records::Records(const View& view, std::span<Value> words, const Value& count)
    : words_(words.first(std::min<size_t>(words.size(), view.words()))),
      stride_(view.extent[0]),
      size_(records_within(view, count)),
      beyond_(beyond_the_count(view, count)) {}

void Records::forget_the_rest() const {
  std::fill(words_.begin() + size_ * stride_, words_.end(), beyond_);
}

void Records::arrange(std::span<const uint32_t> order) const {
  const std::vector<Value> before(words_.begin(), words_.end());
  for (uint32_t record = 0; record < size_; ++record) {
    std::copy_n(&before[size_t{order[record]} * stride_], stride_, (*this)[record].begin());
  }
}

bool Records::less(uint32_t a, uint32_t b) const {
  const std::span<Value> left = (*this)[a];
  const std::span<Value> right = (*this)[b];
  return std::lexicographical_compare(
      left.begin(), left.end(), right.begin(), right.end(), [](const Value& x, const Value& y) {
        return std::pair(x.word.open, x.word.bits) < std::pair(y.word.open, y.word.bits);
      });
}

std::vector<uint32_t> Records::sorted() const {
  std::vector<uint32_t> order(size_);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) { return less(a, b); });
  return order;
}

}  // namespace dxatom
