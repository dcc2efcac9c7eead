#pragma once

#include "model/domain/float_interval.h"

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

FloatInterval exp2(const FloatInterval& a);
FloatInterval log2(const FloatInterval& a);
FloatInterval reciprocal(const FloatInterval& a);
FloatInterval reciprocal_sqrt(const FloatInterval& a);
FloatInterval sqrt(const FloatInterval& a);
FloatInterval fraction(const FloatInterval& a);
FloatInterval sine(const FloatInterval& a);
FloatInterval cosine(const FloatInterval& a);
FloatInterval round_even(const FloatInterval& a);
FloatInterval floor(const FloatInterval& a);
FloatInterval ceil(const FloatInterval& a);
FloatInterval trunc(const FloatInterval& a);

/// How two floats can stand to each other. A comparison is the set of those for which it holds.
enum Relation : uint8_t { kLess = 1, kEqual = 2, kGreater = 4, kUnordered = 8 };

struct Answers {
  bool yes = false;
  bool no = false;
};

Answers compare(uint8_t relations, const FloatInterval& a, const FloatInterval& b);

}  // namespace dxatom::floats
