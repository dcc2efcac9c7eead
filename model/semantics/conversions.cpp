#include "model/semantics/conversions.h"

#include <bit>
#include <cmath>

#include "model/semantics/alu.h"

namespace dxatom::floats {
namespace {

constexpr int kSmallBias = 15;

double scale_of(uint32_t width, bool is_signed) {
  return (1U << (width - (is_signed ? 1 : 0))) - 1;
}

FloatInterval neighbours(int64_t whole) {
  const auto rounded = static_cast<float>(whole);
  const auto back = static_cast<int64_t>(rounded);
  if (back == whole) return FloatInterval::of(rounded);
  return FloatInterval::of(rounded) |
         FloatInterval::of(std::nextafter(rounded, back < whole ? kInfinity : -kInfinity));
}

/// Applies a rule that keeps order, and takes NaN to 0.
template <class Rule>
IntegerInterval whole_over(const FloatInterval& interval, Rule rule) {
  const IntegerInterval zero = interval.nan ? IntegerInterval{0, 0} : IntegerInterval{};
  return interval.has_numbers() ? zero | rule(interval.low) | rule(interval.high) : zero;
}

}  // namespace

FloatInterval from_integer(const IntegerInterval& whole) {
  return neighbours(whole.low) | neighbours(whole.high);
}

IntegerInterval to_integer(const FloatInterval& interval, bool is_signed) {
  return whole_over(interval, [&](float x) {
    const auto bits = compute<uint32_t>(is_signed ? IntOp::float_to_sint : IntOp::float_to_uint,
                                        {std::bit_cast<uint32_t>(x)});
    const int64_t whole = is_signed ? int64_t{static_cast<int32_t>(bits)} : int64_t{bits};
    return IntegerInterval{whole, whole};
  });
}

FloatInterval from_normalized(const IntegerInterval& channel, uint32_t width, bool is_signed) {
  const auto real = [&](int64_t whole) {
    return FloatInterval::nearest(
        std::max(static_cast<double>(whole) / scale_of(width, is_signed), -1.0));
  };
  return real(channel.low) | real(channel.high);
}

IntegerInterval to_normalized(const FloatInterval& interval, uint32_t width, bool is_signed) {
  return whole_over(interval, [&](double x) {
    const double scaled = std::clamp(x, is_signed ? -1.0 : 0.0, 1.0) * scale_of(width, is_signed);
    const double tolerance = 0.6 + 0x1p-24 * std::abs(scaled);  // the scaling is a float's, too
    return IntegerInterval{static_cast<int64_t>(std::ceil(scaled - tolerance)),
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
