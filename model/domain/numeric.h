#pragma once

#include <optional>

#include "model/domain/float_expression.h"
#include "model/domain/value.h"
#include "model/semantics/conversions.h"

/// Between values and the sets of numbers that the float rules work on.
namespace dxatom {

FloatInterval interval_of(const Value& value);
/// For a value whose span is finite.
FloatExpression expression_of(const Value& value);
floats::IntegerInterval integers_of(const Value& value, bool is_signed);

/// These leave the cause to the caller.
Value value_of(const FloatInterval& interval);
Value value_of(const floats::IntegerInterval& integers);
/// `taken_alone` is the value if no later instruction refactors it, where that is known.
Value value_of(const FloatExpression& expression, std::optional<float> taken_alone);

/// Sets ValueRange::fragile, on a known float too.
Value fragile(Value value);

}  // namespace dxatom
