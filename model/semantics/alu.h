#pragma once

#include <array>

#include "model/domain/known_bits.h"

/// The integer operations. Direct3D's instructions (Functional Specification 22.6, 22.9, 22.11 to
/// 22.13) are made of them in dxbc/lower/integer.cpp.
namespace dxatom {

enum class IntOp : uint8_t {
#define INT_OP(identifier, operands) identifier,
#include "model/semantics/int_ops.def"
#undef INT_OP
};

template <class V>
constexpr V shift_right_signed(const V& a, const V& count) {
  const V sign = negative(a);
  return shift_right(a ^ sign, count) ^ sign;
}

/// The lower half of every group of 2, 4, 8, 16 and 32 bits.
inline constexpr std::array kLowHalves{0x55555555U, 0x33333333U, 0x0f0f0f0fU, 0x00ff00ffU,
                                       0x0000ffffU};

template <class V>
constexpr V count_bits(const V& a) {
  V sums = a;
  for (uint32_t level = 0; level < kLowHalves.size(); ++level) {
    const V half(kLowHalves[level]);
    sums = (sums & half) + (shift_right(sums, V(1U << level)) & half);
  }
  return sums;
}

// Following open bits through many additions gains little, and no solver could vouch for it.
template <class W>
constexpr KnownBits<W> count_bits(const KnownBits<W>& a) {
  return KnownBits<W>::exact_or_at_most(a, a, count_bits(a.bits), W(32));
}

template <class V>
constexpr V reverse_bits(const V& a) {
  V reversed = a;
  for (uint32_t level = 0; level < kLowHalves.size(); ++level) {
    const V half(kLowHalves[level]);
    const V width(1U << level);
    reversed = shift_left(reversed & half, width) | (shift_right(reversed, width) & half);
  }
  return reversed;
}

/// msad's sum, before it is accumulated.
template <class V>
constexpr V masked_differences(const V& reference, const V& source) {
  V sum(0);
  for (uint32_t shift = 0; shift < 32; shift += 8) {
    const V a = shift_right(reference, V(shift)) & V(0xff);
    const V b = shift_right(source, V(shift)) & V(0xff);
    sum = sum + ((max_unsigned(a, b) - min_unsigned(a, b)) & nonzero(a));
  }
  return sum;
}

template <class W>
constexpr KnownBits<W> masked_differences(const KnownBits<W>& reference,
                                          const KnownBits<W>& source) {
  return KnownBits<W>::exact_or_at_most(
      reference, source, masked_differences(reference.bits, source.bits), W(4 * 0xff));
}

/// A float's magnitude, rounded towards zero and clamped to 32 bits. NaN gives 0.
template <class V>
constexpr V whole_magnitude(const V& a) {
  constexpr uint32_t kBias = 127;
  constexpr uint32_t kInfinityBits = 0x7f800000;
  const V exponent = shift_right(a, V(23)) & V(0xff);
  const V significand = shift_left(a, V(8)) | V(kSignBit);
  const V whole = shift_right(significand, (V(kBias + 31) - exponent) & V(31));
  const V is_nan = less_unsigned(V(kInfinityBits), a & V(~kSignBit));
  return (whole | less_unsigned(V(kBias + 31), exponent)) & ~less_unsigned(exponent, V(kBias)) &
         ~is_nan;
}

/// The result, wherever is_undefined() does not hold.
template <class V>
constexpr V compute(IntOp op, const std::array<V, 3>& operands) {
  using enum IntOp;
  const auto& [a, b, c] = operands;
  switch (op) {
    case mov: break;
    case not_: return ~a;
    case and_: return a & b;
    case or_: return a | b;
    case xor_: return a ^ b;
    case add: return a + b;
    case sub: return a - b;
    case mul: return a * b;
    case mul_add: return a * b + c;
    case umul_high: return multiply_high(a, b);
    case smul_high: return multiply_high(a, b) - (negative(a) & b) - (negative(b) & a);
    // The guards only keep the host's own arithmetic defined.
    case udiv: return quotient(a, max_unsigned(b, V(1)));
    case urem: return modulo(a, max_unsigned(b, V(1)));
    case shl: return shift_left(a, b & V(31));
    case lshr: return shift_right(a, b & V(31));
    case ashr: return shift_right_signed(a, b & V(31));
    case smax: return max_signed(a, b);
    case smin: return min_signed(a, b);
    case umax: return max_unsigned(a, b);
    case umin: return min_unsigned(a, b);
    case eq: return equal(a, b);
    case ne: return ~equal(a, b);
    case slt: return less_signed(a, b);
    case sge: return ~less_signed(a, b);
    case ult: return less_unsigned(a, b);
    case uge: return ~less_unsigned(a, b);
    case select: return choose(nonzero(a), b, c);
    case bit_select: return choose(a, b, c);
    case bit_reverse: return reverse_bits(a);
    case bit_count: return count_bits(a);
    case leading_zeros: return count_bits(~smear_down(a));
    case masked_sad: return masked_differences(a, b) + c;
    case float_to_uint: return whole_magnitude(a) & ~negative(a);
    case float_to_sint:
      return choose(negative(a), V(0) - min_unsigned(whole_magnitude(a), V(kSignBit)),
                    min_unsigned(whole_magnitude(a), V(~kSignBit)));
  }
  return a;
}

/// An operation is partial where that of any source language is. A language that promises more
/// guards the operands when it is lowered.
template <class V>
constexpr V is_undefined(IntOp op, const std::array<V, 3>& operands) {
  using enum IntOp;
  const auto& [a, b, c] = operands;
  if (op == shl || op == lshr || op == ashr) return nonzero(b & V(~31U));
  if (op == udiv || op == urem) return equal(b, V(0));
  return op == masked_sad ? less_unsigned(~c, masked_differences(a, b)) : V(0);
}

/// The result with every bit open if the operation may be undefined.
template <class W>
constexpr KnownBits<W> evaluate(IntOp op, const std::array<KnownBits<W>, 3>& operands) {
  return compute(op, operands).opened(is_undefined(op, operands).highest());
}

}  // namespace dxatom
