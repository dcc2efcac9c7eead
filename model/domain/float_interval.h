#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>

namespace dxatom {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kLeastNormal = std::numeric_limits<float>::min();
constexpr float kGreatestFloat = std::numeric_limits<float>::max();

/// The usual order of floats, but with -0 before +0.
bool precedes(float a, float b);

/// A denormal becomes the zero of its sign (3.1.3.2).
float flushed(float value);

/// A set of floats: those from `low` to `high` in the order of `precedes`, and perhaps every NaN.
struct FloatInterval {
  float low = kInfinity;  // so that it starts empty
  float high = -kInfinity;
  bool nan = false;

  static FloatInterval of(float value);
  static FloatInterval anything() { return {-kInfinity, kInfinity, true}; }
  static FloatInterval either_zero() { return {-0.0F, 0.0F}; }
  /// What an exact result is rounded to: the nearest float, ties to even, and flushed.
  static FloatInterval nearest(double exact);
  /// The results of an operation that may be off by `error`.
  static FloatInterval around(double exact, double error);

  [[nodiscard]] bool has_numbers() const { return !precedes(high, low); }
  [[nodiscard]] bool is_point() const { return !nan && has_numbers() && !precedes(low, high); }
  [[nodiscard]] bool is_finite() const { return !nan && low > -kInfinity && high < kInfinity; }
  [[nodiscard]] bool contains(float value) const;
  /// Whether it has a zero of either sign.
  [[nodiscard]] bool has_zero() const { return low <= 0 && high >= 0; }
  [[nodiscard]] FloatInterval numbers() const { return {low, high}; }
  [[nodiscard]] FloatInterval within(const FloatInterval& limits) const;

  /// The least interval that has both.
  friend FloatInterval operator|(const FloatInterval& a, const FloatInterval& b);
  FloatInterval& operator|=(const FloatInterval& other) { return *this = *this | other; }
  FloatInterval operator-() const { return {-high, -low, nan}; }
};

FloatInterval flushed(const FloatInterval& interval);

/// The results of `rule` over an interval, whose denormals are flushed first. The rule must be
/// monotonic among the normal floats of each sign.
template <class Rule>
FloatInterval over(const FloatInterval& interval, Rule rule) {
  const FloatInterval operand = flushed(interval);
  FloatInterval result{.nan = operand.nan};
  if (!operand.has_numbers()) return result;
  result |= rule(operand.low);
  if (!precedes(operand.low, operand.high)) return result;
  result |= rule(operand.high);
  for (const float landmark :
       {-kGreatestFloat, -kLeastNormal, -0.0F, 0.0F, kLeastNormal, kGreatestFloat}) {
    if (result.nan && result.low == -kInfinity && result.high == kInfinity) break;
    if (operand.contains(landmark)) result |= rule(landmark);
  }
  return result;
}

template <class Rule>
FloatInterval over(const FloatInterval& a, const FloatInterval& b, Rule rule) {
  return over(a, [&](float x) { return over(b, [&](float y) { return rule(x, y); }); });
}

}  // namespace dxatom
