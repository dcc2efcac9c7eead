#include "model/semantics/conversions.h"

#include <bit>
#include <cmath>

#include "model/semantics/arithmetic.h"

namespace dxatom::floats {
namespace {

constexpr int kSmallBias = 15;

double scale_of(uint32_t width, bool is_signed) {
  return (1U << (width - (is_signed ? 1 : 0))) - 1;
}

Span neighbours(int64_t whole) {
  const auto rounded = static_cast<float>(whole);
  const auto back = static_cast<int64_t>(rounded);
  if (back == whole) return Span::of(rounded);
  return Span::of(rounded) |
         Span::of(std::nextafter(rounded, back < whole ? kInfinity : -kInfinity));
}

/// Applies a rule that keeps order, and takes NaN to 0.
template <class Rule>
Integers whole_over(const Span& span, Rule rule) {
  const Integers zero = span.nan ? Integers{0, 0} : Integers{};
  return span.has_numbers() ? zero | rule(span.low) | rule(span.high) : zero;
}

}  // namespace

Span from_integer(const Integers& whole) { return neighbours(whole.low) | neighbours(whole.high); }

Integers to_integer(const Span& span, bool is_signed) {
  return whole_over(span, [&](float x) {
    const auto bits = compute<uint32_t>(is_signed ? Opcode::ftoi : Opcode::ftou, false,
                                        {std::bit_cast<uint32_t>(x)});
    const int64_t whole = is_signed ? int64_t{static_cast<int32_t>(bits)} : int64_t{bits};
    return Integers{whole, whole};
  });
}

Span from_normalized(const Integers& channel, uint32_t width, bool is_signed) {
  const auto real = [&](int64_t whole) {
    return Span::nearest(std::max(static_cast<double>(whole) / scale_of(width, is_signed), -1.0));
  };
  return real(channel.low) | real(channel.high);
}

Integers to_normalized(const Span& span, uint32_t width, bool is_signed) {
  return whole_over(span, [&](double x) {
    const double scaled = std::clamp(x, is_signed ? -1.0 : 0.0, 1.0) * scale_of(width, is_signed);
    const double tolerance = 0.6 + 0x1p-24 * std::abs(scaled);  // the scaling is a float's, too
    return Integers{static_cast<int64_t>(std::ceil(scaled - tolerance)),
                    static_cast<int64_t>(std::floor(scaled + tolerance))};
  });
}

float SmallFloat::decode(uint32_t bits) const {
  const uint32_t hidden = 1U << fraction_bits();
  const uint32_t fraction = bits % hidden;
  const int exponent = static_cast<int>(bits / hidden % 32);
  float size = std::ldexp(static_cast<float>(exponent == 0 ? fraction : fraction + hidden),
                          std::max(exponent, 1) - kSmallBias - static_cast<int>(fraction_bits()));
  if (exponent == 31) size = fraction == 0 ? kInfinity : std::numeric_limits<float>::quiet_NaN();
  return (bits & sign()) != 0 ? -size : size;
}

uint32_t SmallFloat::encode(float value) const {
  if (std::signbit(value)) return sign() == 0 ? 0 : sign() | encode(-value);
  if (value == kInfinity) return infinity();
  if (value == 0) return 0;
  const int exponent = std::max(std::ilogb(value), 1 - kSmallBias);
  const auto significand =
      static_cast<uint32_t>(std::ldexp(value, static_cast<int>(fraction_bits()) - exponent));
  // The hidden bit of a normal number carries into the exponent.
  const uint32_t bits =
      (static_cast<uint32_t>(exponent + kSmallBias - 1) << fraction_bits()) + significand;
  return std::min(bits, infinity() - 1);
}

}  // namespace dxatom::floats
