#include "model/semantics/fast_math.h"

#include <cmath>

namespace dxatom::fast_math {
namespace {

using Sources = std::span<const Value* const>;

bool has_expression(const Value* value) {
  return value->range.form == ValueRange::Form::expression;
}
bool is_unbounded(const Value* value) { return !interval_of(*value).is_finite(); }
bool has_zero(const Value* value) { return flushed(interval_of(*value)).has_zero(); }
bool has_minus_zero(const Value* value) { return flushed(interval_of(*value)).contains(-0.0F); }

bool any(Sources sources, bool (*test)(const Value*)) {
  return std::any_of(sources.begin(), sources.end(), test);
}

Value anything() { return fragile(value_of(FloatInterval::anything())); }

/// Only a +0 that no negative number had a part in keeps its sign in every form.
FloatInterval with_either_zero(const FloatInterval& interval, Sources sources) {
  const bool in_doubt = interval.contains(-0.0F) || any(sources, has_minus_zero);
  return interval.has_zero() && in_doubt ? interval | FloatInterval::either_zero() : interval;
}

/// The denormal operands, which stay as they are if x * 1 or x + 0 becomes x, or x * -1 becomes -x.
FloatInterval unflushed(Sources sources) {
  FloatInterval all;
  for (const Value* source : sources) {
    const FloatInterval own = interval_of(*source);
    for (const float end : {own.low, own.high}) {
      if (std::fpclassify(end) == FP_SUBNORMAL) all |= FloatInterval{-std::abs(end), std::abs(end)};
    }
  }
  return all;
}

FloatExpression expression_for(FloatOp op, Sources sources) {
  const auto term = [&](size_t i) { return expression_of(*sources[i]); };
  if (op == FloatOp::div)
    return term(0) * FloatExpression::leaf(floats::inverse(interval_of(*sources[1])));
  if (op == FloatOp::add) return term(0) + term(1);
  return op == FloatOp::mad ? term(0) * term(1) + term(2) : term(0) * term(1);
}

Value finite_arithmetic(FloatExpression expression, const FloatInterval& alone, bool has_history) {
  if (expression.magnitude == 0) return value_of(alone);
  if (alone.is_point() && (!has_history || expression.roundings <= 1 || expression.is_exact())) {
    return expression.roundings == 0 && alone.is_finite() ? value_of(alone)
                                                          : value_of(expression, alone.low);
  }
  if (!has_history) {
    expression.low = std::min(expression.low, alone.low);
    expression.high = std::max(expression.high, alone.high);
  }
  return value_of(expression, std::nullopt);
}

}  // namespace

const Value& operand(const Value& source) {
  static const Value any_float = anything();
  return source.range.fragile && is_unbounded(&source) ? any_float : source;
}

Value arithmetic(FloatOp op, Sources sources, FloatInterval alone) {
  const bool divides = op == FloatOp::div;
  const bool has_history = any(sources, has_expression);
  // The inverse of a tiny or a huge divisor may be avoided, as in x / y * y.
  if (divides &&
      (sources[1]->range.fragile ||
       (!is_unbounded(sources[1]) && floats::inverse(interval_of(*sources[1])).has_zero()))) {
    return anything();
  }
  if (alone.has_zero()) alone |= unflushed(sources);
  alone = has_history && alone.has_zero() ? alone | FloatInterval::either_zero()
                                          : with_either_zero(alone, sources);
  const auto unbounded = std::count_if(sources.begin(), sources.end(), is_unbounded);
  if (unbounded > 0 || (divides && has_zero(sources[1]))) {
    // As in x * 0, x - x and x / x.
    const bool cancels = alone.nan && (unbounded > 1 || any(sources, has_zero));
    return has_history || cancels ? anything() : fragile(value_of(alone));
  }
  const Value result = finite_arithmetic(expression_for(op, sources), alone, has_history);
  const bool underflows =
      op != FloatOp::add && has_expression(&result) && result.range.magnitude < 2 * kLeastNormal;
  return is_unbounded(&result) || underflows ? fragile(result) : result;
}

Value function(FloatOp op, const Value& a, FloatInterval alone) {
  if (a.range.fragile) return anything();
  const std::array sources{&a};
  // Merged with its neighbours it may become a less accurate function: sqrt(exp(x)) is exp(x / 2),
  // and exp(x) * exp(y) is exp(x + y), whose sum rounds.
  const FloatInterval argument = interval_of(a);
  double error = a.is_open() || has_expression(&a) ? 0x1p-21 : 0;
  if (op == FloatOp::exp2)
    error += 0x1p-24 * std::min(std::max(-argument.low, argument.high), 256.0F);
  if (!alone.is_point()) {
    alone |= over(alone, [&](double x) {
      return FloatInterval::around(x, std::max(error, 0.0) * std::abs(x));
    });
  }
  alone = with_either_zero(alone, sources);
  if (!alone.is_finite()) return fragile(value_of(alone));
  if ((op != FloatOp::exp2 && op != FloatOp::rcp) || !alone.has_zero()) return value_of(alone);
  FloatExpression underflow =
      FloatExpression::leaf(alone | FloatInterval{-kLeastNormal, kLeastNormal});
  underflow.roundings = 1;
  return fragile(value_of(underflow, alone.is_point() ? std::optional(alone.low) : std::nullopt));
}

Value modifier(bool negate, const Value& a, const FloatInterval& alone) {
  Value result = value_of(with_either_zero(alone, std::array{&a}));
  if (has_expression(&a)) {
    result = value_of(negate ? -expression_of(a) : expression_of(a).absolute(),
                      result.is_open() ? std::nullopt : std::optional(alone.low));
  }
  return a.range.fragile ? fragile(result) : result;
}

Value other(Sources sources, const FloatInterval& alone) {
  const Value result = value_of(with_either_zero(alone, sources));
  return alone.is_finite() ? result : fragile(result);
}

floats::Answers comparison(uint8_t relations, const Value& a, const Value& b,
                           floats::Answers alone) {
  const std::array sources{&a, &b};
  if (!any(sources, has_expression) || any(sources, is_unbounded)) return alone;
  // Terms may move from one side to the other.
  const floats::Answers moved = floats::compare(
      relations, (expression_of(a) + -expression_of(b)).results(), FloatInterval::of(0));
  return {alone.yes || moved.yes, alone.no || moved.no};
}

}  // namespace dxatom::fast_math
