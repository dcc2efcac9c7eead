#pragma once

#include <cstdint>

/// The rules in model/semantics are templates over a value type V: 32 bits, built from a Word,
/// with + - * & | ^ ~ and the functions below. A truth is a V of all ones or all zeros, as in
/// the shader itself. This file makes the machine word such a type.
namespace dxatom {

/// Data in a register or in memory, as opposed to an index or a count of ours.
using Word = uint32_t;

constexpr Word kAllBits = 0xffffffff;
constexpr Word kSignBit = 0x80000000;

constexpr Word truth(bool holds) { return holds ? kAllBits : 0; }
constexpr Word equal(Word a, Word b) { return truth(a == b); }
constexpr Word less_unsigned(Word a, Word b) { return truth(a < b); }
constexpr Word choose(Word when, Word a, Word b) { return (when & a) | (~when & b); }

// Counts are below 32, and divisors are not 0.
constexpr Word shift_left(Word a, Word count) { return a << count; }
constexpr Word shift_right(Word a, Word count) { return a >> count; }
constexpr Word quotient(Word a, Word divisor) { return a / divisor; }
constexpr Word modulo(Word a, Word divisor) { return a % divisor; }
constexpr Word multiply_high(Word a, Word b) { return static_cast<Word>((uint64_t{a} * b) >> 32); }

// What follows is derived, and serves every value type.

template <class V>
constexpr V less_signed(const V& a, const V& b) {
  return less_unsigned(a ^ V(kSignBit), b ^ V(kSignBit));
}

template <class V>
constexpr V nonzero(const V& a) {
  return ~equal(a, V(0));
}

template <class V>
constexpr V negative(const V& a) {
  return nonzero(a & V(kSignBit));
}

template <class V>
constexpr V min_unsigned(const V& a, const V& b) {
  return choose(less_unsigned(b, a), b, a);
}

template <class V>
constexpr V max_unsigned(const V& a, const V& b) {
  return choose(less_unsigned(a, b), b, a);
}

template <class V>
constexpr V min_signed(const V& a, const V& b) {
  return choose(less_signed(b, a), b, a);
}

template <class V>
constexpr V max_signed(const V& a, const V& b) {
  return choose(less_signed(a, b), b, a);
}

/// Sets every bit below the highest one.
template <class V>
constexpr V smear_down(V a) {
  for (uint32_t count = 1; count < 32; count *= 2) a = a | shift_right(a, V(count));
  return a;
}

}  // namespace dxatom
