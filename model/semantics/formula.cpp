#include "model/semantics/formula.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace dxatom {
namespace {

constexpr int kLeastExponent = -126;
constexpr int kDigits = 24;

int8_t as_grain(int exponent) { return static_cast<int8_t>(std::clamp(exponent, -128, 127)); }

uint16_t as_roundings(int count) {
  return static_cast<uint16_t>(std::min<int>(count, Formula::kCountless));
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
Formula with_underflow(Formula formula) {
  if (formula.grain >= kLeastExponent) return formula;
  const bool from_above = formula.high > 0 && formula.low < 2 * kLeastNormal;
  const bool from_below = formula.low < 0 && formula.high > -2 * kLeastNormal;
  if (!from_above && !from_below) return formula;
  return {std::min(formula.low, 0.0F), std::max(formula.high, 0.0F), formula.magnitude,
          as_roundings(formula.roundings + 1), formula.grain};
}

/// A factor that is a power of two commutes with rounding.
bool only_scales(const Formula& factor) {
  return factor.low == factor.high && factor.magnitude == std::ldexp(1.0F, factor.grain);
}

}  // namespace

Formula Formula::leaf(const Span& span) {
  const Span value = flushed(span);
  return {value.low, value.high, std::max(std::abs(value.low), std::abs(value.high)), 0,
          value.low == value.high ? grain_of(value.low) : int8_t{INT8_MIN}};
}

bool Formula::is_exact() const {
  return low == high && grain >= kLeastExponent && magnitude <= std::ldexp(1.0, grain + kDigits);
}

Span Formula::results() const {
  const double relative = roundings * 0x1p-24;
  const double underflow = grain < kLeastExponent ? roundings * double{kLeastNormal} : 0;
  const double error = is_exact() ? 0 : relative / (1 - relative) * magnitude + underflow;
  if (magnitude + error > kGreatestFloat || (roundings == kCountless && !is_exact()))
    return Span::anything();
  const Span span = Span::around(low, error) | Span::around(high, error);
  return span.has_zero() ? span | Span::either_zero() : span;
}

Formula Formula::absolute() const {
  return {std::max({low, -high, 0.0F}), std::max(-low, high), magnitude, roundings, grain};
}

Formula operator+(const Formula& a, const Formula& b) {
  if (a.magnitude == 0 || b.magnitude == 0) return a.magnitude == 0 ? b : a;
  return with_underflow({-sum_above(-a.low, -b.low), sum_above(a.high, b.high),
                         sum_above(a.magnitude, b.magnitude),
                         as_roundings(a.roundings + b.roundings + 1), std::min(a.grain, b.grain)});
}

Formula operator*(const Formula& a, const Formula& b) {
  if (a.magnitude == 0 || b.magnitude == 0) return Formula::leaf(Span::of(0));
  const auto [low, high] = std::minmax({double{a.low} * b.low, double{a.low} * b.high,
                                        double{a.high} * b.low, double{a.high} * b.high});
  const int own = only_scales(a) || only_scales(b) ? 0 : 1;
  const int grain = a.grain == INT8_MIN || b.grain == INT8_MIN ? INT8_MIN : a.grain + b.grain;
  return with_underflow({below(low), above(high), above(double{a.magnitude} * b.magnitude),
                         as_roundings(a.roundings + b.roundings + own), as_grain(grain)});
}

}  // namespace dxatom
