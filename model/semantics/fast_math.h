#pragma once

#include <span>

#include "model/domain/numeric.h"
#include "model/semantics/float_values.h"
#include "model/semantics/floats.h"

/// Fast math: what refactoringAllowed adds to the results that an instruction has when it is taken
/// `alone`: any form that algebra finds equal, without regard to NaN, infinity or the sign of zero
/// (22.3.2).
namespace dxatom::fast_math {

/// A NaN or an infinity that an instruction made may be avoided, and then be any float.
const Value& operand(const Value& source);

/// add, mul, mad or div.
Value arithmetic(FloatOp op, std::span<const Value* const> sources, FloatInterval alone);
/// exp, log, rcp, rsq or sqrt.
Value function(FloatOp op, const Value& a, FloatInterval alone);
/// The negate or the absolute-value modifier.
Value modifier(bool negate, const Value& a, const FloatInterval& alone);
/// Any other instruction that gives a float.
Value other(std::span<const Value* const> sources, const FloatInterval& alone);

floats::Answers comparison(uint8_t relations, const Value& a, const Value& b,
                           floats::Answers alone);

}  // namespace dxatom::fast_math
