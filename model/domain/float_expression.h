#pragma once

#include "model/domain/float_interval.h"

namespace dxatom {

/// Sums and products of finite floats that a driver may fuse, reorder and factor, as
/// refactoringAllowed lets it (22.3.2). Whatever form it picks, each rounding is off by at most
/// 2^-24 of the `magnitude`.
struct FloatExpression {
  static constexpr uint16_t kCountless = (1 << 13) - 1;  // as many as Bounds has room for

  float low = 0;  // bounds on its value without any rounding
  float high = 0;
  float magnitude = 0;  // a bound on that value with every term made positive
  uint16_t roundings = 0;
  int8_t grain = 0;  // every term is a multiple of this power of two

  /// An operand that is taken as it is.
  static FloatExpression leaf(const FloatInterval& interval);

  /// Whether every partial result fits a float, so that no form rounds at all.
  [[nodiscard]] bool is_exact() const;
  /// The results of every form.
  [[nodiscard]] FloatInterval results() const;
  [[nodiscard]] FloatExpression absolute() const;

  FloatExpression operator-() const { return {-high, -low, magnitude, roundings, grain}; }
  friend FloatExpression operator+(const FloatExpression& a, const FloatExpression& b);
  friend FloatExpression operator*(const FloatExpression& a, const FloatExpression& b);
};

}  // namespace dxatom
