#include "model/domain/float_expression.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace dxatom {
namespace {

constexpr int kLeastExponent = -126;
constexpr int kDigits = 24;

int8_t as_grain(int exponent) { return static_cast<int8_t>(std::clamp(exponent, -128, 127)); }

uint16_t as_roundings(int count) {
  return static_cast<uint16_t>(std::min<int>(count, FloatExpression::kCountless));
}

int8_t grain_of(float value) {
  if (value == 0) return INT8_MAX;
  const int lowest = std::countr_zero(std::bit_cast<uint32_t>(value) | 1U << (kDigits - 1));
  return as_grain(std::ilogb(value) - (kDigits - 1) + lowest);
}

float above(double exact) {
  const auto rounded = static_cast<float>(exact);
  return rounded < exact ? std::nextafter(rounded, kInfinity) : rounded;
}

float below(double exact) { return -above(-exact); }

/// The least float that is not below a + b, even where a double cannot hold that sum.
float sum_above(double a, double b) {
  if (std::abs(a) < std::abs(b)) std::swap(a, b);
  const double sum = a + b;
  const bool fell_short = b - (sum - a) > 0;
  return above(fell_short ? std::nextafter(sum, double{kInfinity}) : sum);
}

/// A partial result that is a denormal is flushed, and later factors scale what that loses.
FloatExpression with_underflow(FloatExpression expression) {
  if (expression.grain >= kLeastExponent) return expression;
  const bool from_above = expression.high > 0 && expression.low < 2 * kLeastNormal;
  const bool from_below = expression.low < 0 && expression.high > -2 * kLeastNormal;
  if (!from_above && !from_below) return expression;
  return {std::min(expression.low, 0.0F), std::max(expression.high, 0.0F), expression.magnitude,
          as_roundings(expression.roundings + 1), expression.grain};
}

/// A factor that is a power of two commutes with rounding.
bool only_scales(const FloatExpression& factor) {
  return factor.low == factor.high && factor.magnitude == std::ldexp(1.0F, factor.grain);
}

}  // namespace

FloatExpression FloatExpression::leaf(const FloatInterval& interval) {
  const FloatInterval value = flushed(interval);
  return {value.low, value.high, std::max(std::abs(value.low), std::abs(value.high)), 0,
          value.low == value.high ? grain_of(value.low) : int8_t{INT8_MIN}};
}

bool FloatExpression::is_exact() const {
  return low == high && grain >= kLeastExponent && magnitude <= std::ldexp(1.0, grain + kDigits);
}

FloatInterval FloatExpression::results() const {
  const double relative = roundings * 0x1p-24;
  const double underflow = grain < kLeastExponent ? roundings * double{kLeastNormal} : 0;
  const double error = is_exact() ? 0 : relative / (1 - relative) * magnitude + underflow;
  if (magnitude + error > kGreatestFloat || (roundings == kCountless && !is_exact()))
    return FloatInterval::anything();
  const FloatInterval interval =
      FloatInterval::around(low, error) | FloatInterval::around(high, error);
  return interval.has_zero() ? interval | FloatInterval::either_zero() : interval;
}

FloatExpression FloatExpression::absolute() const {
  return {std::max({low, -high, 0.0F}), std::max(-low, high), magnitude, roundings, grain};
}

FloatExpression operator+(const FloatExpression& a, const FloatExpression& b) {
  if (a.magnitude == 0 || b.magnitude == 0) return a.magnitude == 0 ? b : a;
  return with_underflow({-sum_above(-a.low, -b.low), sum_above(a.high, b.high),
                         sum_above(a.magnitude, b.magnitude),
                         as_roundings(a.roundings + b.roundings + 1), std::min(a.grain, b.grain)});
}

FloatExpression operator*(const FloatExpression& a, const FloatExpression& b) {
  if (a.magnitude == 0 || b.magnitude == 0) return FloatExpression::leaf(FloatInterval::of(0));
  const auto [low, high] = std::minmax({double{a.low} * b.low, double{a.low} * b.high,
                                        double{a.high} * b.low, double{a.high} * b.high});
  const int own = only_scales(a) || only_scales(b) ? 0 : 1;
  const int grain = a.grain == INT8_MIN || b.grain == INT8_MIN ? INT8_MIN : a.grain + b.grain;
  return with_underflow({below(low), above(high), above(double{a.magnitude} * b.magnitude),
                         as_roundings(a.roundings + b.roundings + own), as_grain(grain)});
}

}  // namespace dxatom
