#include "model/exec/bounded.h"

#include <fmt/core.h>

#include <bit>
#include <cmath>

namespace dxatom {
namespace {

using Form = Bounds::Form;

constexpr uint32_t kInfinityBits = 0x7f800000;

float real(uint32_t bits) { return std::bit_cast<float>(bits); }
uint32_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }

Formula unpacked(const Bounds& bounds) {
  return {real(bounds.low), real(bounds.high), bounds.magnitude, bounds.roundings, bounds.grain};
}

Span span_of(const Bounds& bounds) {
  if (bounds.form == Form::formula) return unpacked(bounds).results();
  return {real(bounds.low), real(bounds.high), bounds.nan};
}

Span span_of(const Bits& word) {
  const uint32_t least = word.bits & ~kSignBit;
  const uint32_t most = word.highest() & ~kSignBit;
  Span sizes{.nan = most > kInfinityBits};
  if (least <= kInfinityBits) sizes |= {real(least), real(std::min(most, kInfinityBits))};
  if ((word.open & kSignBit) != 0) return sizes | -sizes;
  return (word.bits & kSignBit) != 0 ? -sizes : sizes;
}

/// The leading bits that all words from one to the other share.
Bits between(uint32_t one, uint32_t other) { return {one, smear_down(one ^ other)}; }

Bits tags_of(const Span& span) {
  const Bits any_nan(kInfinityBits, ~kInfinityBits);
  if (!span.has_numbers()) return any_nan;
  const uint32_t low = bits_of(span.low);
  const uint32_t high = bits_of(span.high);
  const Bits numbers = ((low ^ high) & kSignBit) == 0
                           ? between(low, high)
                           : Bits(0, kSignBit | smear_down((low | high) & ~kSignBit));
  return span.nan ? either(numbers, any_nan) : numbers;
}

Value with_bounds(const Bits& word, const Bounds& bounds) {
  Value value{word};
  value.bounds = bounds;
  return value;
}

}  // namespace

bool Bounds::admits(uint32_t bits) const {
  return form == Form::integers ? bits - low <= high - low : span_of(*this).contains(real(bits));
}

std::string Bounds::text() const {
  if (form == Form::integers) {
    return fmt::format("from {} to {}",
                       low > high ? int64_t{static_cast<int32_t>(low)} : int64_t{low}, high);
  }
  const Span span = span_of(*this);
  if (!span.has_numbers()) return "a NaN";
  return fmt::format("a float from {} to {}{}", span.low, span.high, span.nan ? ", or a NaN" : "");
}

Span span_of(const Value& value) {
  const bool bounded = value.bounds.form == Form::span || value.bounds.form == Form::formula;
  return value.is_open() && bounded ? span_of(value.bounds) : span_of(value.word);
}

Formula formula_of(const Value& value) {
  return value.bounds.form == Form::formula ? unpacked(value.bounds)
                                            : Formula::leaf(span_of(value));
}

floats::Integers integers_of(const Value& value, bool is_signed) {
  const auto whole = [&](uint32_t bits) {
    return is_signed ? int64_t{static_cast<int32_t>(bits)} : int64_t{bits};
  };
  const Bounds& bounds = value.bounds;
  if (bounds.form == Form::integers && whole(bounds.low) <= whole(bounds.high)) {
    return {whole(bounds.low), whole(bounds.high)};
  }
  if (value.is_open() && bounds && bounds.form != Form::integers) {
    // The bits of floats of one sign are a run of integers.
    const Span span = span_of(bounds);
    if (!span.nan && std::signbit(span.low) == std::signbit(span.high)) {
      const auto [low, high] = std::minmax({whole(bits_of(span.low)), whole(bits_of(span.high))});
      return {low, high};
    }
  }
  const uint32_t sign = is_signed ? value.word.open & kSignBit : 0;
  return {whole(value.word.bits | sign), whole(value.word.highest() & ~sign)};
}

Value value_of(const Span& span) {
  if (span.is_point()) return Value::known(bits_of(span.low));
  return with_bounds(
      tags_of(span),
      {.low = bits_of(span.low), .high = bits_of(span.high), .form = Form::span, .nan = span.nan});
}

Value value_of(const floats::Integers& integers) {
  const auto low = static_cast<uint32_t>(integers.low);
  const auto high = static_cast<uint32_t>(integers.high);
  if (low == high) return Value::known(low);
  return with_bounds(between(low, high), {.low = low, .high = high, .form = Form::integers});
}

Value value_of(const Formula& formula, std::optional<float> taken_alone) {
  return with_bounds(taken_alone ? Bits(bits_of(*taken_alone)) : tags_of(formula.results()),
                     {bits_of(formula.low), bits_of(formula.high), formula.magnitude, formula.grain,
                      Form::formula, formula.roundings});
}

Value fragile(Value value) {
  if (!value.bounds)
    value.bounds = {.low = value.word.bits, .high = value.word.bits, .form = Form::span};
  value.bounds.fragile = true;
  return value;
}

}  // namespace dxatom
