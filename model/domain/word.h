#pragma once

#include <cstdint>

/// Every rule in this folder is a template over a value type V: 32 bits, built from a uint32_t,
/// with + - * & | ^ ~ and the functions below. A truth is a V of all ones or all zeros, as in
/// the shader itself. This file makes the machine word such a type.
namespace dxatom {

constexpr uint32_t kAllBits = 0xffffffff;
constexpr uint32_t kSignBit = 0x80000000;

constexpr uint32_t truth(bool holds) { return holds ? kAllBits : 0; }
constexpr uint32_t equal(uint32_t a, uint32_t b) { return truth(a == b); }
constexpr uint32_t less_unsigned(uint32_t a, uint32_t b) { return truth(a < b); }
constexpr uint32_t choose(uint32_t when, uint32_t a, uint32_t b) {
  return (when & a) | (~when & b);
}

// Counts are below 32, and divisors are not 0.
constexpr uint32_t shift_left(uint32_t a, uint32_t count) { return a << count; }
constexpr uint32_t shift_right(uint32_t a, uint32_t count) { return a >> count; }
constexpr uint32_t quotient(uint32_t a, uint32_t divisor) { return a / divisor; }
constexpr uint32_t modulo(uint32_t a, uint32_t divisor) { return a % divisor; }
constexpr uint32_t multiply_high(uint32_t a, uint32_t b) {
  return static_cast<uint32_t>((uint64_t{a} * b) >> 32);
}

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
