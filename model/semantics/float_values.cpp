#include "model/semantics/float_values.h"

#include <bit>
#include <cmath>
#include <numeric>

#include "model/semantics/conversions.h"
#include "model/semantics/fast_math.h"

namespace dxatom {
namespace {

using Sources = std::array<const Value*, 3>;

Value compared(uint8_t relations, bool is_fast, const Value& a, const Value& b) {
  floats::Answers answers = floats::compare(relations, interval_of(a), interval_of(b));
  if (is_fast) answers = fast_math::comparison(relations, a, b, answers);
  return value_of(IntegerInterval{answers.yes ? -1 : 0, answers.no ? 0 : -1});
}

/// A modifier may or may not flush a denormal, since a move does not and arithmetic does.
Value modified(bool negate, bool is_fast, const Value& a) {
  FloatInterval interval = negate ? -interval_of(a) : floats::absolute(interval_of(a));
  interval |= flushed(interval);
  return is_fast ? fast_math::modifier(negate, a, interval) : value_of(interval);
}

Value from_small_float(const Value& a, floats::SmallFloat format) {
  if ((a.word.open & ((1U << format.width) - 1)) != 0) return value_of(FloatInterval::anything());
  return value_of(FloatInterval::of(format.decode(a.word.bits)));
}

Value to_small_float(const FloatInterval& interval, floats::SmallFloat format) {
  const uint32_t all = (1U << format.width) - 1;
  if (!interval.has_numbers()) return {Bits(format.infinity(), all & ~format.infinity())};
  const uint32_t low = format.encode(interval.low);
  const uint32_t high = format.encode(interval.high);
  if (interval.nan) return {Bits(0, all)};
  if (((low ^ high) & format.sign()) != 0)
    return {Bits(0, format.sign() | smear_down((low | high) & ~format.sign()))};
  return value_of(IntegerInterval{std::min(low, high), std::max(low, high)});
}

Value evaluated(FloatOperation operation, const Sources& sources) {
  using enum FloatOp;
  using namespace floats;
  const FloatOp op = operation.op;
  const bool is_fast = operation.fast_math;
  const uint32_t width = operation.width;
  const Value& first = *sources[0];
  const FloatInterval a = interval_of(first);
  const FloatInterval b = interval_of(*sources[1]);
  // Each takes the results of the operation alone, and adds what fast math allows.
  const auto arithmetic = [&](const FloatInterval& alone) {
    if (!is_fast) return value_of(alone);
    return fast_math::arithmetic(op, std::span(sources).first(op == mad ? 3 : 2), alone);
  };
  const auto function = [&](const FloatInterval& alone) {
    return is_fast ? fast_math::function(op, first, alone) : value_of(alone);
  };
  const auto other = [&](const FloatInterval& alone) {
    return is_fast ? fast_math::other(sources, alone) : value_of(alone);
  };
  switch (op) {
    case add: return arithmetic(floats::add(a, b));
    case mul: return arithmetic(multiply(a, b));
    case mad: return arithmetic(multiply_add(a, b, interval_of(*sources[2])));
    case div: return arithmetic(divide(a, b));
    case min: return other(minimum(a, b));
    case max: return other(maximum(a, b));
    case eq: return compared(kEqual, is_fast, first, *sources[1]);
    case ne: return compared(kLess | kGreater | kUnordered, is_fast, first, *sources[1]);
    case lt: return compared(kLess, is_fast, first, *sources[1]);
    case ge: return compared(kGreater | kEqual, is_fast, first, *sources[1]);
    case exp2: return function(floats::exp2(a));
    case log2: return function(floats::log2(a));
    case rcp: return function(reciprocal(a));
    case rsq: return function(reciprocal_sqrt(a));
    case sqrt: return function(floats::sqrt(a));
    case fract: return other(fraction(a));
    case sin: return other(sine(a));
    case cos: return other(cosine(a));
    case round_even: return other(floats::round_even(a));
    case floor: return other(floats::floor(a));
    case ceil: return other(floats::ceil(a));
    case trunc: return other(floats::trunc(a));
    case saturate: return other(floats::saturate(a));
    case negate:
    case abs: return modified(op == negate, is_fast, first);
    case from_sint:
    case from_uint: return value_of(from_integer(integers_of(first, op == from_sint)));
    case to_sint:
    case to_uint: return value_of(to_integer(a, op == to_sint));
    case from_unorm:
    case from_snorm:
      return value_of(
          from_normalized(integers_of(first, op == from_snorm), width, op == from_snorm));
    case to_unorm:
    case to_snorm: return value_of(to_normalized(a, width, op == to_snorm));
    case from_small: return from_small_float(first, {width});
    case to_small: return to_small_float(a, {width});
    case opaque: break;
  }
  return value_of(a);
}

}  // namespace

Value evaluate(FloatOperation operation, const Sources& operands, uint32_t line) {
  Sources sources = operands;
  for (const Value*& each : sources) each = operation.fast_math ? &fast_math::operand(*each) : each;
  Value result = evaluated(operation, sources);
  Cause cause;
  bool tight = true;
  for (const Value* source : operands) {
    cause = cause | source->cause;
    tight &= !source->is_open() || source->range.tight;
  }
  if (!result.is_open()) {
    // Only a channel's conversion is still its load's to answer for.
    if (operation.width != 0) result.cause = Value::of(result.word, cause).cause;
    return result;
  }
  const FloatInterval interval = interval_of(result);
  const bool is_float = result.range && result.range.form != ValueRange::Form::integers;
  const bool only_nan =
      is_float ? !interval.has_numbers() : !interval_of(*operands[0]).has_numbers();
  const Cause own = Cause::of(only_nan ? Reason::nan_bits : Reason::tolerance, line);
  result.cause = cause.reason == Reason::none ? own : cause;
  result.range.tight = tight && (only_nan || !is_float || !interval.nan);
  return result;
}

Word typical_result(FloatOperation operation, const std::array<Word, 3>& operands) {
  constexpr Word kQuietNan = 0x7fc00000;
  const Value a = Value::known(operands[0]), b = Value::known(operands[1]),
              c = Value::known(operands[2]);
  operation.fast_math = false;
  const Value result = evaluated(operation, {&a, &b, &c});
  if (!result.is_open() || !result.range) return result.word.highest();
  if (result.range.form == ValueRange::Form::integers) return result.range.low;
  const FloatInterval allowed = interval_of(result);
  if (!allowed.has_numbers()) return kQuietNan;
  const float low = allowed.low, high = allowed.high;
  return std::bit_cast<Word>(low == high || std::isinf(low) ? high
                             : std::isinf(high)             ? low
                                                            : std::midpoint(low, high));
}

}  // namespace dxatom
