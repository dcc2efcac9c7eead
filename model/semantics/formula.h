#pragma once

#include "model/semantics/span.h"

namespace dxatom {

/// Sums and products of finite floats that a driver may fuse, reorder and factor, as
/// refactoringAllowed lets it (22.3.2). Whatever form it picks, each rounding is off by at most
/// 2^-24 of the `magnitude`.
struct Formula {
  static constexpr uint16_t kCountless = (1 << 13) - 1;  // as many as Bounds has room for

  float low = 0;  // bounds on its value without any rounding
  float high = 0;
  float magnitude = 0;  // a bound on that value with every term made positive
  uint16_t roundings = 0;
  int8_t grain = 0;  // every term is a multiple of this power of two

  /// An operand that is taken as it is.
  static Formula leaf(const Span& span);

  /// Whether every partial result fits a float, so that no form rounds at all.
  [[nodiscard]] bool is_exact() const;
  /// The results of every form.
  [[nodiscard]] Span results() const;
  [[nodiscard]] Formula absolute() const;

  Formula operator-() const { return {-high, -low, magnitude, roundings, grain}; }
  friend Formula operator+(const Formula& a, const Formula& b);
  friend Formula operator*(const Formula& a, const Formula& b);
};

}  // namespace dxatom
