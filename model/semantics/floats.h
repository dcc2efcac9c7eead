#pragma once

#include "model/domain/float_interval.h"
#include "model/dxbc/opcodes.h"

/// Each 32-bit float instruction taken alone, as the set of results that it may give: Functional
/// Specification 3.1.3, 22.6, 22.10 and 22.19.1.
namespace dxatom::floats {

FloatInterval add(const FloatInterval& a, const FloatInterval& b);
FloatInterval multiply(const FloatInterval& a, const FloatInterval& b);
/// It may be fused, or otherwise as accurate as a multiplication and an addition.
FloatInterval multiply_add(const FloatInterval& a, const FloatInterval& b, const FloatInterval& c);
/// The factor that a division may multiply by.
FloatInterval inverse(const FloatInterval& divisor);
FloatInterval divide(const FloatInterval& a, const FloatInterval& b);
FloatInterval minimum(const FloatInterval& a, const FloatInterval& b);
FloatInterval maximum(const FloatInterval& a, const FloatInterval& b);
FloatInterval saturate(const FloatInterval& a);
FloatInterval absolute(const FloatInterval& a);

/// exp, log, frc, rcp, rsq, sqrt, the four roundings, or sincos with its `second` result or first.
FloatInterval function(Opcode opcode, bool second, const FloatInterval& a);

struct Answers {
  bool yes = false;
  bool no = false;
};

/// eq, ne, lt or ge.
Answers compare(Opcode opcode, const FloatInterval& a, const FloatInterval& b);

}  // namespace dxatom::floats
