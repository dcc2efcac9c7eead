#include "model/exec/reals.h"

#include "model/exec/refactoring.h"

namespace dxatom {
namespace {

using floats::Integers;
using Sources = std::array<const Value*, 3>;

Value arithmetic_result(const Step& step, const Sources& sources) {
  const Span a = span_of(*sources[0]);
  const Span b = span_of(*sources[1]);
  const Span alone = step.opcode == Opcode::add   ? floats::add(a, b)
                     : step.opcode == Opcode::mul ? floats::multiply(a, b)
                     : step.opcode == Opcode::div
                         ? floats::divide(a, b)
                         : floats::multiply_add(a, b, span_of(*sources[2]));
  if (!step.refactorable) return value_of(alone);
  return refactoring::arithmetic(
      step.opcode, std::span(sources).first(step.opcode == Opcode::mad ? 3 : 2), alone);
}

Value other_result(const Step& step, const Sources& sources, const Span& alone) {
  return step.refactorable ? refactoring::other(sources, alone) : value_of(alone);
}

Value compared(const Step& step, const Value& a, const Value& b) {
  floats::Answers answers = floats::compare(step.opcode, span_of(a), span_of(b));
  if (step.refactorable) answers = refactoring::comparison(step.opcode, a, b, answers);
  return value_of(Integers{answers.yes ? -1 : 0, answers.no ? 0 : -1});
}

/// A modifier may or may not flush a denormal, since a move does not and arithmetic does.
Value modified(const Step& step, const Value& a) {
  const bool negate = step.conversion == Conversion::negate;
  Span span = negate ? -span_of(a) : floats::absolute(span_of(a));
  span |= flushed(span);
  return step.refactorable ? refactoring::modifier(negate, a, span) : value_of(span);
}

Value from_small_float(const Value& a, floats::SmallFloat format) {
  if ((a.word.open & ((1U << format.width) - 1)) != 0) return value_of(Span::anything());
  return value_of(Span::of(format.decode(a.word.bits)));
}

Value to_small_float(const Span& span, floats::SmallFloat format) {
  const uint32_t all = (1U << format.width) - 1;
  if (!span.has_numbers()) return {Bits(format.infinity(), all & ~format.infinity())};
  const uint32_t low = format.encode(span.low);
  const uint32_t high = format.encode(span.high);
  if (span.nan) return {Bits(0, all)};
  if (((low ^ high) & format.sign()) != 0)
    return {Bits(0, format.sign() | smear_down((low | high) & ~format.sign()))};
  return value_of(Integers{std::min(low, high), std::max(low, high)});
}

Value converted(const Step& step, const Sources& sources) {
  using enum Conversion;
  const Value& a = *sources[0];
  const uint32_t width = step.length;
  const bool is_signed = step.conversion == from_snorm || step.conversion == to_snorm;
  switch (step.conversion) {
    case negate:
    case absolute: return modified(step, a);
    case saturate: return other_result(step, sources, floats::saturate(span_of(a)));
    case from_unorm:
    case from_snorm:
      return value_of(floats::from_normalized(integers_of(a, is_signed), width, is_signed));
    case to_unorm:
    case to_snorm: return value_of(floats::to_normalized(span_of(a), width, is_signed));
    case from_small: return from_small_float(a, {width});
    case to_small: return to_small_float(span_of(a), {width});
    default: return value_of(span_of(a));  // settle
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
    case min: return other_result(step, sources, floats::minimum(span_of(a), span_of(b)));
    case max: return other_result(step, sources, floats::maximum(span_of(a), span_of(b)));
    case eq:
    case ne:
    case lt:
    case ge: return compared(step, a, b);
    case itof:
    case utof: return value_of(floats::from_integer(integers_of(a, step.opcode == itof)));
    case ftoi:
    case ftou: return value_of(floats::to_integer(span_of(a), step.opcode == ftoi));
    case exp:
    case log:
    case rcp:
    case rsq:
    case sqrt: {
      const Span alone = floats::function(step.opcode, false, span_of(a));
      return step.refactorable ? refactoring::function(step.opcode, a, alone) : value_of(alone);
    }
    default:
      return other_result(step, sources, floats::function(step.opcode, step.second, span_of(a)));
  }
}

}  // namespace

Value real_result(const Step& step, const Registers& registers) {
  const Sources sources{&registers[step.from[0]], &registers[step.from[1]],
                        &registers[step.from[2]]};
  Sources operands = sources;
  for (const Value*& each : operands)
    each = step.refactorable ? &refactoring::operand(*each) : each;
  Value result = evaluated(step, operands);
  Cause cause;
  bool tight = true;
  for (const Value* source : sources) {
    cause = cause | source->cause;
    tight &= !source->is_open() || source->bounds.tight;
  }
  if (!result.is_open()) {
    // Only a channel's conversion is still its load's to answer for.
    if (step.length != 0) result.cause = Value::of(result.word, cause).cause;
    return result;
  }
  const Span span = span_of(result);
  const bool is_float = result.bounds && result.bounds.form != Bounds::Form::integers;
  const bool only_nan = is_float ? !span.has_numbers() : !span_of(*sources[0]).has_numbers();
  const Cause own = Cause::of(only_nan ? Reason::nan_bits : Reason::tolerance, step.line);
  result.cause = cause.reason == Reason::none ? own : cause;
  result.bounds.tight = tight && (only_nan || !is_float || !span.nan);
  return result;
}

}  // namespace dxatom
