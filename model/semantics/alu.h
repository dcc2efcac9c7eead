#pragma once

#include <array>

#include "model/domain/known_bits.h"
#include "model/dxbc/opcodes.h"

/// Integer, bit and move instructions: Functional Specification 22.6, 22.9, 22.11 to 22.13.
namespace dxatom {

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

/// Counted from bit 31 down; all ones if there is none.
template <class V>
constexpr V first_bit_from_top(const V& a) {
  return count_bits(~smear_down(a)) | equal(a, V(0));
}

template <class V>
constexpr V low_bits(const V& width) {
  return ~shift_left(V(kAllBits), width & V(31));
}

template <class V>
constexpr V extract_signed(const V& width, const V& offset, const V& a) {
  const V field = shift_right_signed(a, offset & V(31));
  const V spare = (V(32) - width) & V(31);
  return shift_right_signed(shift_left(field, spare), spare) & nonzero(width & V(31));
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

/// The instructions that compute() has a rule for.
inline constexpr auto kIntegerOpcodes = [] {
  using enum Opcode;
  return std::array{and_,        or_,          xor_,        not_, iadd,  ineg,  imad,  umad,
                    msad,        umul,         imul,        udiv, uaddc, usubb, imax,  imin,
                    umax,        umin,         ieq,         ine,  ilt,   ige,   ult,   uge,
                    ishl,        ushr,         ishr,        ubfe, ibfe,  bfi,   bfrev, countbits,
                    firstbit_hi, firstbit_shi, firstbit_lo, movc, swapc, ftou,  ftoi,  mov};
}();

/// One component of an instruction's first or `second` destination, from its sources in order.
template <class V>
constexpr V compute(Opcode opcode, bool second, const std::array<V, 4>& sources) {
  using enum Opcode;
  const auto& [a, b, c, d] = sources;
  switch (opcode) {
    case and_: return a & b;
    case or_: return a | b;
    case xor_: return a ^ b;
    case not_: return ~a;
    case iadd: return a + b;
    case ineg: return V(0) - a;
    case imad:
    case umad: return a * b + c;
    case msad: return masked_differences(a, b) + c;
    case umul: return second ? a * b : multiply_high(a, b);
    case imul: return second ? a * b : multiply_high(a, b) - (negative(a) & b) - (negative(b) & a);
    case udiv: {
      const V divisor = max_unsigned(b, V(1));
      return (second ? modulo(a, divisor) : quotient(a, divisor)) | equal(b, V(0));
    }
    case uaddc: return second ? less_unsigned(~a, b) & V(1) : a + b;
    case usubb: return second ? less_unsigned(a, b) & V(1) : a - b;
    case imax: return max_signed(a, b);
    case imin: return min_signed(a, b);
    case umax: return max_unsigned(a, b);
    case umin: return min_unsigned(a, b);
    case ieq: return equal(a, b);
    case ine: return ~equal(a, b);
    case ilt: return less_signed(a, b);
    case ige: return ~less_signed(a, b);
    case ult: return less_unsigned(a, b);
    case uge: return ~less_unsigned(a, b);
    case ishl: return shift_left(a, b & V(31));
    case ushr: return shift_right(a, b & V(31));
    case ishr: return shift_right_signed(a, b & V(31));
    case ubfe: return shift_right(c, b & V(31)) & low_bits(a);
    case ibfe: return extract_signed(a, b, c);
    case bfi: return choose(shift_left(low_bits(a), b & V(31)), shift_left(c, b & V(31)), d);
    case bfrev: return reverse_bits(a);
    case countbits: return count_bits(a);
    case firstbit_hi: return first_bit_from_top(a);
    case firstbit_shi: return first_bit_from_top(a ^ negative(a));
    case firstbit_lo: return first_bit_from_top(reverse_bits(a));
    case movc: return choose(nonzero(a), b, c);
    case swapc: return second ? choose(nonzero(a), b, c) : choose(nonzero(a), c, b);
    case ftou: return whole_magnitude(a) & ~negative(a);
    case ftoi:
      return choose(negative(a), V(0) - min_unsigned(whole_magnitude(a), V(kSignBit)),
                    min_unsigned(whole_magnitude(a), V(~kSignBit)));
    default: return a;  // mov
  }
}

/// Whether the specification lets the result be more than one thing.
template <class V>
constexpr V overflows(Opcode opcode, const std::array<V, 4>& sources) {
  if (opcode != Opcode::msad) return V(0);
  return less_unsigned(~sources[2], masked_differences(sources[0], sources[1]));
}

}  // namespace dxatom
