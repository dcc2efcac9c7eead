#pragma once

#include <optional>

#include "model/exec/value.h"
#include "model/semantics/conversions.h"
#include "model/semantics/formula.h"

/// Between values and the sets of numbers that the float rules work on.
namespace dxatom {

Span span_of(const Value& value);
/// For a value whose span is finite.
Formula formula_of(const Value& value);
floats::Integers integers_of(const Value& value, bool is_signed);

/// These leave the cause to the caller.
Value value_of(const Span& span);
Value value_of(const floats::Integers& integers);
/// `taken_alone` is the value if no later instruction refactors it, where that is known.
Value value_of(const Formula& formula, std::optional<float> taken_alone);

/// Sets Bounds::fragile, on a known float too.
Value fragile(Value value);

}  // namespace dxatom
