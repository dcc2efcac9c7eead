#include "model/semantics/float_values.h"

#include "model/semantics/fast_math.h"

namespace dxatom {
namespace {

using floats::IntegerInterval;
using Sources = std::array<const Value*, 3>;

Value arithmetic_result(const Step& step, const Sources& sources) {
  const FloatInterval a = interval_of(*sources[0]);
  const FloatInterval b = interval_of(*sources[1]);
  const FloatInterval alone = step.opcode == Opcode::add   ? floats::add(a, b)
                              : step.opcode == Opcode::mul ? floats::multiply(a, b)
                              : step.opcode == Opcode::div
                                  ? floats::divide(a, b)
                                  : floats::multiply_add(a, b, interval_of(*sources[2]));
  if (!step.fast_math) return value_of(alone);
  return fast_math::arithmetic(step.opcode,
                               std::span(sources).first(step.opcode == Opcode::mad ? 3 : 2), alone);
}

Value other_result(const Step& step, const Sources& sources, const FloatInterval& alone) {
  return step.fast_math ? fast_math::other(sources, alone) : value_of(alone);
}

Value compared(const Step& step, const Value& a, const Value& b) {
  floats::Answers answers = floats::compare(step.opcode, interval_of(a), interval_of(b));
  if (step.fast_math) answers = fast_math::comparison(step.opcode, a, b, answers);
  return value_of(IntegerInterval{answers.yes ? -1 : 0, answers.no ? 0 : -1});
}

/// A modifier may or may not flush a denormal, since a move does not and arithmetic does.
Value modified(const Step& step, const Value& a) {
  const bool negate = step.conversion == Conversion::negate;
  FloatInterval interval = negate ? -interval_of(a) : floats::absolute(interval_of(a));
  interval |= flushed(interval);
  return step.fast_math ? fast_math::modifier(negate, a, interval) : value_of(interval);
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

Value converted(const Step& step, const Sources& sources) {
  using enum Conversion;
  const Value& a = *sources[0];
  const uint32_t width = step.length;
  const bool is_signed = step.conversion == from_snorm || step.conversion == to_snorm;
  switch (step.conversion) {
    case negate:
    case absolute: return modified(step, a);
    case saturate: return other_result(step, sources, floats::saturate(interval_of(a)));
    case from_unorm:
    case from_snorm:
      return value_of(floats::from_normalized(integers_of(a, is_signed), width, is_signed));
    case to_unorm:
    case to_snorm: return value_of(floats::to_normalized(interval_of(a), width, is_signed));
    case from_small: return from_small_float(a, {width});
    case to_small: return to_small_float(interval_of(a), {width});
    default: return value_of(interval_of(a));  // settle
  }
}

Value evaluated(const Step& step, const Sources& sources) {
  using enum Opcode;
  const Value& a = *sources[0];
  const Value& b = *sources[1];
  if (step.conversion != Conversion::none) return converted(step, sources);
  switch (step.opcode) {
    case add:
    case mul:
    case mad:
    case div: return arithmetic_result(step, sources);
    case min: return other_result(step, sources, floats::minimum(interval_of(a), interval_of(b)));
    case max: return other_result(step, sources, floats::maximum(interval_of(a), interval_of(b)));
    case eq:
    case ne:
    case lt:
    case ge: return compared(step, a, b);
    case itof:
    case utof: return value_of(floats::from_integer(integers_of(a, step.opcode == itof)));
    case ftoi:
    case ftou: return value_of(floats::to_integer(interval_of(a), step.opcode == ftoi));
    case exp:
    case log:
    case rcp:
    case rsq:
    case sqrt: {
      const FloatInterval alone = floats::function(step.opcode, false, interval_of(a));
      return step.fast_math ? fast_math::function(step.opcode, a, alone) : value_of(alone);
    }
    default:
      return other_result(step, sources,
                          floats::function(step.opcode, step.second, interval_of(a)));
  }
}

}  // namespace

Value real_result(const Step& step, const Registers& registers) {
  const Sources sources{&registers[step.from[0]], &registers[step.from[1]],
                        &registers[step.from[2]]};
  Sources operands = sources;
  for (const Value*& each : operands) each = step.fast_math ? &fast_math::operand(*each) : each;
  Value result = evaluated(step, operands);
  Cause cause;
  bool tight = true;
  for (const Value* source : sources) {
    cause = cause | source->cause;
    tight &= !source->is_open() || source->range.tight;
  }
  if (!result.is_open()) {
    // Only a channel's conversion is still its load's to answer for.
    if (step.length != 0) result.cause = Value::of(result.word, cause).cause;
    return result;
  }
  const FloatInterval interval = interval_of(result);
  const bool is_float = result.range && result.range.form != ValueRange::Form::integers;
  const bool only_nan =
      is_float ? !interval.has_numbers() : !interval_of(*sources[0]).has_numbers();
  const Cause own = Cause::of(only_nan ? Reason::nan_bits : Reason::tolerance, step.line);
  result.cause = cause.reason == Reason::none ? own : cause;
  result.range.tight = tight && (only_nan || !is_float || !interval.nan);
  return result;
}

}  // namespace dxatom
