#include "model/domain/float_interval.h"

#include <algorithm>
#include <cmath>

namespace dxatom {

static_assert(std::numeric_limits<float>::is_iec559, "the host's floats stand in for the shader's");

bool precedes(float a, float b) { return a == b ? std::signbit(a) && !std::signbit(b) : a < b; }

float flushed(float value) {
  return std::abs(value) < kLeastNormal ? std::copysign(0.0F, value) : value;
}

FloatInterval flushed(const FloatInterval& interval) {
  return {flushed(interval.low), flushed(interval.high), interval.nan};
}

FloatInterval FloatInterval::of(float value) {
  return std::isnan(value) ? FloatInterval{.nan = true} : FloatInterval{value, value};
}

FloatInterval FloatInterval::nearest(double exact) {
  const auto rounded = static_cast<float>(exact);
  const FloatInterval result = of(flushed(rounded));
  // Nothing says whether a result is found to be a denormal before or after it is rounded.
  return std::abs(exact) < kLeastNormal ? result | of(std::copysign(0.0F, rounded)) : result;
}

FloatInterval FloatInterval::around(double exact, double error) {
  if (!std::isfinite(exact)) return nearest(exact);
  const auto edge = [&](double bound) {
    if (std::abs(bound) <= kLeastNormal || std::abs(bound) >= kGreatestFloat) return nearest(bound);
    const auto rounded = static_cast<float>(bound);
    const bool outside = bound < exact ? rounded < bound : rounded > bound;
    return of(outside ? std::nextafter(rounded, bound < exact ? kInfinity : -kInfinity) : rounded);
  };
  const double generous = error * (1 + 0x1p-20);  // `exact` is itself a rounded double
  return error == 0 ? nearest(exact)
                    : edge(exact - generous) | nearest(exact) | edge(exact + generous);
}

bool FloatInterval::contains(float value) const {
  return std::isnan(value) ? nan : !precedes(value, low) && !precedes(high, value);
}

FloatInterval FloatInterval::within(const FloatInterval& limits) const {
  const FloatInterval common{std::max(low, limits.low, precedes),
                             std::min(high, limits.high, precedes), nan};
  return common.has_numbers() ? common : FloatInterval{.nan = nan};
}

FloatInterval operator|(const FloatInterval& a, const FloatInterval& b) {
  return {std::min(a.low, b.low, precedes), std::max(a.high, b.high, precedes), a.nan || b.nan};
}

}  // namespace dxatom
