#include "model/semantics/floats.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dxatom::floats {
namespace {

constexpr double kRelaxed = 0x1p-21;  // the relative error of exp, log, rcp and rsq
constexpr double kSineError = 0.0008;
constexpr double kSineDomain = 100 * std::numbers::pi;

/// The unit doubles at each power of two, so for the end of an interval a smooth bound stands in
/// for it.
FloatInterval within_one_ulp(double exact, bool single) {
  const bool has_unit = single && std::isfinite(exact) && exact != 0;
  return FloatInterval::around(
      exact, 0x1p-23 * (has_unit ? std::ldexp(1.0, std::ilogb(exact)) : std::abs(exact)));
}

FloatInterval relaxed(double exact) {
  return FloatInterval::around(exact, kRelaxed * std::abs(exact));
}

/// The results that are no further from the exact one than some in `allowed` are.
FloatInterval as_accurate_as(const FloatInterval& allowed, double exact) {
  if (!allowed.is_finite() || !std::isfinite(exact)) return allowed | FloatInterval::nearest(exact);
  return allowed |
         FloatInterval::around(exact, std::max(exact - allowed.low, allowed.high - exact));
}

FloatInterval sinusoid(const FloatInterval& interval, bool is_cosine) {
  constexpr FloatInterval kRange{-1, 1};
  const FloatInterval a = flushed(interval);
  const FloatInterval finite = a.numbers().within({-kGreatestFloat, kGreatestFloat});
  const FloatInterval result{.nan = a.nan || (a.has_numbers() && !a.is_finite())};
  if (!finite.has_numbers()) return result;
  if (finite.low == 0 && finite.high == 0)
    return result | (is_cosine ? FloatInterval::of(1) : finite);
  if (finite.low < -kSineDomain || finite.high > kSineDomain) return result | kRange;
  // Neither function is steeper than 1.
  const double reach = (double{finite.high} - finite.low) / 2;
  const double middle = finite.low + reach;
  return result |
         FloatInterval::around(is_cosine ? std::cos(middle) : std::sin(middle), kSineError + reach)
             .within(kRange);
}

FloatInterval rounded(const FloatInterval& a, double (*round)(double)) {
  return over(a, [&](double x) { return FloatInterval::nearest(round(x)); });
}

}  // namespace

// A double has over twice a float's digits, so rounding to it first changes no sum.
FloatInterval add(const FloatInterval& a, const FloatInterval& b) {
  return over(a, b, [](double x, double y) { return FloatInterval::nearest(x + y); });
}

FloatInterval multiply(const FloatInterval& a, const FloatInterval& b) {
  return over(a, b, [](double x, double y) { return FloatInterval::nearest(x * y); });
}

FloatInterval multiply_add(const FloatInterval& a, const FloatInterval& b, const FloatInterval& c) {
  const bool single = a.is_point() && b.is_point() && c.is_point();
  const auto is_zero = [](const FloatInterval& interval) {
    return interval.low == 0 && interval.high == 0;
  };
  const bool underflows = !single && !is_zero(a) && !is_zero(b) && multiply(a, b).has_zero();
  return over(a, b, [&](double x, double y) {
    return over(c, [&](double z) {
      const double product = x * y;
      FloatInterval serial = FloatInterval::nearest(product);
      // A product that overflows may be kept at the greatest float.
      if (std::isfinite(product) && !serial.is_finite()) {
        serial |= FloatInterval::of(product < 0 ? -kGreatestFloat : kGreatestFloat);
      }
      serial = add(serial, FloatInterval::of(static_cast<float>(z)));
      if (!single) {
        // The rounding errors between the ends of an interval may be greater than at them.
        return serial |
               FloatInterval::around(product + z, 0x1p-23 * (std::abs(product) + std::abs(z)) +
                                                      (underflows ? kLeastNormal : 0));
      }
      const FloatInterval with_fused =
          serial | FloatInterval::of(flushed(std::fma(static_cast<float>(x), static_cast<float>(y),
                                                      static_cast<float>(z))));
      return with_fused.is_point() ? with_fused : as_accurate_as(serial, product + z) | with_fused;
    });
  });
}

FloatInterval inverse(const FloatInterval& divisor) {
  if (divisor.is_point() && std::abs(divisor.low) == 1) return divisor;
  return over(divisor, [&](double y) { return within_one_ulp(1 / y, divisor.is_point()); });
}

FloatInterval divide(const FloatInterval& a, const FloatInterval& b) {
  if (b.is_point() && std::abs(b.low) == 1) return multiply(a, b);
  const bool single = a.is_point() && b.is_point();
  return over(a, b, [&](float x, float y) {
    const double exact = double{x} / y;
    const FloatInterval two_steps = multiply(FloatInterval::of(x), within_one_ulp(1.0 / y, single));
    if (single && !two_steps.has_zero()) return as_accurate_as(two_steps, exact);
    return two_steps | FloatInterval::around(exact, 0x1p-22 * std::abs(exact));
  });
}

FloatInterval minimum(const FloatInterval& a, const FloatInterval& b) {
  FloatInterval result{.nan = a.nan && b.nan};
  if (a.nan) result |= b.numbers();
  if (b.nan) result |= a.numbers();
  if (a.has_numbers() && b.has_numbers()) {
    result |= {std::min(a.low, b.low, precedes), std::min(a.high, b.high, precedes)};
  }
  // Zeros and denormals all compare equal, so either may be returned; flushed or not.
  const float greatest_denormal = std::nextafter(kLeastNormal, 0.0F);
  const FloatInterval tiny{-greatest_denormal, greatest_denormal};
  if (flushed(a).has_zero() && flushed(b).has_zero()) {
    result |= a.numbers().within(tiny) | b.numbers().within(tiny);
  }
  return result | flushed(result);
}

FloatInterval maximum(const FloatInterval& a, const FloatInterval& b) { return -minimum(-a, -b); }

FloatInterval saturate(const FloatInterval& a) {
  return minimum(FloatInterval::of(1), maximum(FloatInterval::of(0), a));
}

FloatInterval absolute(const FloatInterval& a) {
  return a.within({0, kInfinity}) | (-a).within({0, kInfinity});
}

FloatInterval exp2(const FloatInterval& a) {
  return over(a, [](double x) { return x == 0 ? FloatInterval::of(1) : relaxed(std::exp2(x)); });
}

FloatInterval log2(const FloatInterval& a) {
  return over(a, [](double x) {
    return FloatInterval::around(std::log2(x), kRelaxed * std::max(1.0, std::abs(std::log2(x))));
  });
}

FloatInterval reciprocal(const FloatInterval& a) {
  return over(a, [](double x) { return relaxed(1 / x); });
}

FloatInterval reciprocal_sqrt(const FloatInterval& a) {
  return over(a, [](double x) { return relaxed(1 / std::sqrt(x)); });
}

FloatInterval sqrt(const FloatInterval& a) {
  return over(a, [&](double x) { return within_one_ulp(std::sqrt(x), a.is_point()); });
}

FloatInterval fraction(const FloatInterval& interval) {
  const FloatInterval a = flushed(interval);
  const FloatInterval finite = a.numbers().within({-kGreatestFloat, kGreatestFloat});
  FloatInterval result{.nan = a.nan || (a.has_numbers() && !a.is_finite())};
  if (!finite.has_numbers()) return result;
  if (std::floor(finite.low) != std::floor(finite.high)) return result | FloatInterval{0, 1};
  result |= over(finite, [](float x) { return FloatInterval::of(x - std::floor(x)); });
  // Just below 0 the formula rounds to 1, which the table of results rules out.
  return result.high == 1 ? result | FloatInterval::of(std::nextafter(1.0F, 0.0F)) : result;
}

FloatInterval sine(const FloatInterval& a) { return sinusoid(a, false); }
FloatInterval cosine(const FloatInterval& a) { return sinusoid(a, true); }
FloatInterval round_even(const FloatInterval& a) { return rounded(a, std::nearbyint); }
FloatInterval floor(const FloatInterval& a) { return rounded(a, std::floor); }
FloatInterval ceil(const FloatInterval& a) { return rounded(a, std::ceil); }
FloatInterval trunc(const FloatInterval& a) { return rounded(a, std::trunc); }

Answers compare(uint8_t relations, const FloatInterval& left, const FloatInterval& right) {
  const FloatInterval a = flushed(left);
  const FloatInterval b = flushed(right);
  const bool ordered = a.has_numbers() && b.has_numbers();
  const int possible = (a.nan || b.nan ? kUnordered : 0) | (ordered && a.low < b.high ? kLess : 0) |
                       (ordered && a.high > b.low ? kGreater : 0) |
                       (ordered && a.low <= b.high && a.high >= b.low ? kEqual : 0);
  return {(possible & relations) != 0, (possible & ~relations) != 0};
}

}  // namespace dxatom::floats
