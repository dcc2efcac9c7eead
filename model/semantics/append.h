#pragma once

#include <span>

#include "model/domain/value.h"
#include "model/semantics/view.h"

/// What binding or reading back an append view does to it (Functional Specification 5.3.10.2):
/// records beyond the count are undefined, and the others lie in any order.
namespace dxatom {

/// The records within an append view's count. It changes the words that it is given.
class Records {
 public:
  Records(const View& view, std::span<Value> words, const Value& count);

  [[nodiscard]] uint32_t size() const { return size_; }
  [[nodiscard]] std::span<Value> operator[](uint32_t record) const {
    return words_.subspan(size_t{record} * stride_, stride_);
  }

  void forget_the_rest() const;
  /// Opens every bit in which two records differ.
  void blend() const;
  /// Puts record `order[i]` at `i`.
  void arrange(std::span<const uint32_t> order) const;
  /// The order that sorts them.
  [[nodiscard]] std::vector<uint32_t> sorted() const;
  [[nodiscard]] bool less(uint32_t a, uint32_t b) const;

 private:
  std::span<Value> words_;
  uint32_t stride_;
  uint32_t size_;
  uint32_t line_;
  Cause beyond_;
};

}  // namespace dxatom
