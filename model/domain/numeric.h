#pragma once

#include <algorithm>
#include <optional>

#include "model/domain/float_expression.h"
#include "model/domain/value.h"

/// Between values and the sets of numbers that the float rules work on.
namespace dxatom {

/// The integers from `low` to `high`, signed or unsigned as their use says.
struct IntegerInterval {
  int64_t low = INT64_MAX;  // so that it starts empty
  int64_t high = INT64_MIN;

  friend IntegerInterval operator|(const IntegerInterval& a, const IntegerInterval& b) {
    return {std::min(a.low, b.low), std::max(a.high, b.high)};
  }
};

FloatInterval interval_of(const Value& value);
/// For a value whose interval is finite.
FloatExpression expression_of(const Value& value);
IntegerInterval integers_of(const Value& value, bool is_signed);

/// These leave the cause to the caller.
Value value_of(const FloatInterval& interval);
Value value_of(const IntegerInterval& integers);
/// `taken_alone` is the value if no later instruction refactors it, where that is known.
Value value_of(const FloatExpression& expression, std::optional<float> taken_alone);

/// Sets ValueRange::fragile, on a known float too.
Value fragile(Value value);

}  // namespace dxatom
