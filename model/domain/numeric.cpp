#include "model/domain/numeric.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>

namespace dxatom {
namespace {

using Form = ValueRange::Form;

constexpr uint32_t kInfinityBits = 0x7f800000;

float real(uint32_t bits) { return std::bit_cast<float>(bits); }
uint32_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }

FloatExpression unpacked(const ValueRange& range) {
  return {real(range.low), real(range.high), range.magnitude, range.roundings, range.grain};
}

FloatInterval interval_of(const ValueRange& range) {
  if (range.form == Form::expression) return unpacked(range).results();
  return {real(range.low), real(range.high), range.nan};
}

FloatInterval interval_of(const Bits& word) {
  const uint32_t least = word.bits & ~kSignBit;
  const uint32_t most = word.highest() & ~kSignBit;
  FloatInterval sizes{.nan = most > kInfinityBits};
  if (least <= kInfinityBits) sizes |= {real(least), real(std::min(most, kInfinityBits))};
  if ((word.open & kSignBit) != 0) return sizes | -sizes;
  return (word.bits & kSignBit) != 0 ? -sizes : sizes;
}

/// The leading bits that all words from one to the other share.
Bits between(uint32_t one, uint32_t other) { return {one, smear_down(one ^ other)}; }

Bits tags_of(const FloatInterval& interval) {
  const Bits any_nan(kInfinityBits, ~kInfinityBits);
  if (!interval.has_numbers()) return any_nan;
  const uint32_t low = bits_of(interval.low);
  const uint32_t high = bits_of(interval.high);
  const Bits numbers = ((low ^ high) & kSignBit) == 0
                           ? between(low, high)
                           : Bits(0, kSignBit | smear_down((low | high) & ~kSignBit));
  return interval.nan ? either(numbers, any_nan) : numbers;
}

Value with_range(const Bits& word, const ValueRange& range) {
  Value value{word};
  value.range = range;
  return value;
}

}  // namespace

bool ValueRange::admits(uint32_t bits) const {
  return form == Form::integers ? bits - low <= high - low
                                : interval_of(*this).contains(real(bits));
}

std::string ValueRange::text() const {
  if (form == Form::integers) {
    return fmt::format("from {} to {}",
                       low > high ? int64_t{static_cast<int32_t>(low)} : int64_t{low}, high);
  }
  const FloatInterval interval = interval_of(*this);
  if (!interval.has_numbers()) return "a NaN";
  return fmt::format("a float from {} to {}{}", interval.low, interval.high,
                     interval.nan ? ", or a NaN" : "");
}

FloatInterval interval_of(const Value& value) {
  const bool bounded = value.range.form == Form::interval || value.range.form == Form::expression;
  return value.is_open() && bounded ? interval_of(value.range) : interval_of(value.word);
}

FloatExpression expression_of(const Value& value) {
  return value.range.form == Form::expression ? unpacked(value.range)
                                              : FloatExpression::leaf(interval_of(value));
}

IntegerInterval integers_of(const Value& value, bool is_signed) {
  const auto whole = [&](uint32_t bits) {
    return is_signed ? int64_t{static_cast<int32_t>(bits)} : int64_t{bits};
  };
  const ValueRange& range = value.range;
  if (range.form == Form::integers && whole(range.low) <= whole(range.high)) {
    return {whole(range.low), whole(range.high)};
  }
  if (value.is_open() && range && range.form != Form::integers) {
    // The bits of floats of one sign are a run of integers.
    const FloatInterval interval = interval_of(range);
    if (!interval.nan && std::signbit(interval.low) == std::signbit(interval.high)) {
      const auto [low, high] =
          std::minmax({whole(bits_of(interval.low)), whole(bits_of(interval.high))});
      return {low, high};
    }
  }
  const uint32_t sign = is_signed ? value.word.open & kSignBit : 0;
  return {whole(value.word.bits | sign), whole(value.word.highest() & ~sign)};
}

Value value_of(const FloatInterval& interval) {
  if (interval.is_point()) return Value::known(bits_of(interval.low));
  return with_range(tags_of(interval), {.low = bits_of(interval.low),
                                        .high = bits_of(interval.high),
                                        .form = Form::interval,
                                        .nan = interval.nan});
}

Value value_of(const IntegerInterval& integers) {
  const auto low = static_cast<uint32_t>(integers.low);
  const auto high = static_cast<uint32_t>(integers.high);
  if (low == high) return Value::known(low);
  return with_range(between(low, high), {.low = low, .high = high, .form = Form::integers});
}

Value value_of(const FloatExpression& expression, std::optional<float> taken_alone) {
  return with_range(taken_alone ? Bits(bits_of(*taken_alone)) : tags_of(expression.results()),
                    {bits_of(expression.low), bits_of(expression.high), expression.magnitude,
                     expression.grain, Form::expression, expression.roundings});
}

Value fragile(Value value) {
  if (!value.range)
    value.range = {.low = value.word.bits, .high = value.word.bits, .form = Form::interval};
  value.range.fragile = true;
  return value;
}

}  // namespace dxatom
