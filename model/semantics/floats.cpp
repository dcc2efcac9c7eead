#include "model/semantics/floats.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dxatom::floats {
namespace {

constexpr double kRelaxed = 0x1p-21;  // the relative error of exp, log, rcp and rsq
constexpr double kSineError = 0.0008;
constexpr double kSineDomain = 100 * std::numbers::pi;

/// The unit doubles at each power of two, so for the end of a span a smooth bound stands in for it.
Span within_one_ulp(double exact, bool single) {
  const bool has_unit = single && std::isfinite(exact) && exact != 0;
  return Span::around(exact,
                      0x1p-23 * (has_unit ? std::ldexp(1.0, std::ilogb(exact)) : std::abs(exact)));
}

Span relaxed(double exact) { return Span::around(exact, kRelaxed * std::abs(exact)); }

/// The results that are no further from the exact one than some in `allowed` are.
Span as_accurate_as(const Span& allowed, double exact) {
  if (!allowed.is_finite() || !std::isfinite(exact)) return allowed | Span::nearest(exact);
  return allowed | Span::around(exact, std::max(exact - allowed.low, allowed.high - exact));
}

Span fraction(const Span& span) {
  const Span a = flushed(span);
  const Span finite = a.numbers().within({-kGreatestFloat, kGreatestFloat});
  Span result{.nan = a.nan || (a.has_numbers() && !a.is_finite())};
  if (!finite.has_numbers()) return result;
  if (std::floor(finite.low) != std::floor(finite.high)) return result | Span{0, 1};
  result |= over(finite, [](float x) { return Span::of(x - std::floor(x)); });
  // Just below 0 the formula rounds to 1, which the table of results rules out.
  return result.high == 1 ? result | Span::of(std::nextafter(1.0F, 0.0F)) : result;
}

Span sine(const Span& span, bool cosine) {
  constexpr Span kRange{-1, 1};
  const Span a = flushed(span);
  const Span finite = a.numbers().within({-kGreatestFloat, kGreatestFloat});
  const Span result{.nan = a.nan || (a.has_numbers() && !a.is_finite())};
  if (!finite.has_numbers()) return result;
  if (finite.low == 0 && finite.high == 0) return result | (cosine ? Span::of(1) : finite);
  if (finite.low < -kSineDomain || finite.high > kSineDomain) return result | kRange;
  // Neither function is steeper than 1.
  const double reach = (double{finite.high} - finite.low) / 2;
  const double middle = finite.low + reach;
  return result | Span::around(cosine ? std::cos(middle) : std::sin(middle), kSineError + reach)
                      .within(kRange);
}

Span monotonic(Opcode opcode, double x) {
  switch (opcode) {
    case Opcode::exp: return x == 0 ? Span::of(1) : relaxed(std::exp2(x));
    case Opcode::log:
      return Span::around(std::log2(x), kRelaxed * std::max(1.0, std::abs(std::log2(x))));
    case Opcode::rcp: return relaxed(1 / x);
    case Opcode::rsq: return relaxed(1 / std::sqrt(x));
    case Opcode::round_ne: return Span::nearest(std::nearbyint(x));
    case Opcode::round_ni: return Span::nearest(std::floor(x));
    case Opcode::round_pi: return Span::nearest(std::ceil(x));
    default: return Span::nearest(std::trunc(x));
  }
}

}  // namespace

// A double has over twice a float's digits, so rounding to it first changes no sum.
Span add(const Span& a, const Span& b) {
  return over(a, b, [](double x, double y) { return Span::nearest(x + y); });
}

Span multiply(const Span& a, const Span& b) {
  return over(a, b, [](double x, double y) { return Span::nearest(x * y); });
}

Span multiply_add(const Span& a, const Span& b, const Span& c) {
  const bool single = a.is_point() && b.is_point() && c.is_point();
  const auto is_zero = [](const Span& span) { return span.low == 0 && span.high == 0; };
  const bool underflows = !single && !is_zero(a) && !is_zero(b) && multiply(a, b).has_zero();
  return over(a, b, [&](double x, double y) {
    return over(c, [&](double z) {
      const double product = x * y;
      Span serial = Span::nearest(product);
      // A product that overflows may be kept at the greatest float.
      if (std::isfinite(product) && !serial.is_finite()) {
        serial |= Span::of(product < 0 ? -kGreatestFloat : kGreatestFloat);
      }
      serial = add(serial, Span::of(static_cast<float>(z)));
      if (!single) {
        // The rounding errors between the ends of a span may be greater than at them.
        return serial | Span::around(product + z, 0x1p-23 * (std::abs(product) + std::abs(z)) +
                                                      (underflows ? kLeastNormal : 0));
      }
      const Span with_fused =
          serial | Span::of(flushed(std::fma(static_cast<float>(x), static_cast<float>(y),
                                             static_cast<float>(z))));
      return with_fused.is_point() ? with_fused : as_accurate_as(serial, product + z) | with_fused;
    });
  });
}

Span inverse(const Span& divisor) {
  if (divisor.is_point() && std::abs(divisor.low) == 1) return divisor;
  return over(divisor, [&](double y) { return within_one_ulp(1 / y, divisor.is_point()); });
}

Span divide(const Span& a, const Span& b) {
  if (b.is_point() && std::abs(b.low) == 1) return multiply(a, b);
  const bool single = a.is_point() && b.is_point();
  return over(a, b, [&](float x, float y) {
    const double exact = double{x} / y;
    const Span two_steps = multiply(Span::of(x), within_one_ulp(1.0 / y, single));
    if (single && !two_steps.has_zero()) return as_accurate_as(two_steps, exact);
    return two_steps | Span::around(exact, 0x1p-22 * std::abs(exact));
  });
}

Span minimum(const Span& a, const Span& b) {
  Span result{.nan = a.nan && b.nan};
  if (a.nan) result |= b.numbers();
  if (b.nan) result |= a.numbers();
  if (a.has_numbers() && b.has_numbers()) {
    result |= {std::min(a.low, b.low, precedes), std::min(a.high, b.high, precedes)};
  }
  // Zeros and denormals all compare equal, so either may be returned; flushed or not.
  const float greatest_denormal = std::nextafter(kLeastNormal, 0.0F);
  const Span tiny{-greatest_denormal, greatest_denormal};
  if (flushed(a).has_zero() && flushed(b).has_zero()) {
    result |= a.numbers().within(tiny) | b.numbers().within(tiny);
  }
  return result | flushed(result);
}

Span maximum(const Span& a, const Span& b) { return -minimum(-a, -b); }

Span saturate(const Span& a) { return minimum(Span::of(1), maximum(Span::of(0), a)); }

Span absolute(const Span& a) { return a.within({0, kInfinity}) | (-a).within({0, kInfinity}); }

Span function(Opcode opcode, bool second, const Span& a) {
  if (opcode == Opcode::frc) return fraction(a);
  if (opcode == Opcode::sincos) return sine(a, second);
  if (opcode == Opcode::sqrt) {
    return over(a, [&](double x) { return within_one_ulp(std::sqrt(x), a.is_point()); });
  }
  return over(a, [&](double x) { return monotonic(opcode, x); });
}

Answers compare(Opcode opcode, const Span& left, const Span& right) {
  const Span a = flushed(left);
  const Span b = flushed(right);
  const bool ordered = a.has_numbers() && b.has_numbers();
  const bool unordered = a.nan || b.nan;
  const bool less = ordered && a.low < b.high;
  const bool greater = ordered && a.high > b.low;
  const bool equal = ordered && a.low <= b.high && a.high >= b.low;
  switch (opcode) {
    case Opcode::eq: return {equal, less || greater || unordered};
    case Opcode::ne: return {less || greater || unordered, equal};
    case Opcode::lt: return {less, equal || greater || unordered};
    default: return {equal || greater, less || unordered};
  }
}

}  // namespace dxatom::floats
