#pragma once

#include "model/domain/word.h"

namespace dxatom {

/// The known-bits domain: a value type whose bits may be open. Whatever the open bits of its
/// operands really are, an operation's other bits come out as it says. W is a value type itself.
template <class W>
struct KnownBits {
  W bits;  // 0 where open
  W open;

  constexpr KnownBits() : KnownBits(0) {}
  constexpr explicit KnownBits(uint32_t known) : bits(known), open(0) {}
  constexpr KnownBits(const W& some_bits, const W& open_bits)
      : bits(some_bits & ~open_bits), open(open_bits) {}

  [[nodiscard]] constexpr W highest() const { return bits | open; }

  [[nodiscard]] constexpr KnownBits opened(const W& more) const { return {bits, open | more}; }

  bool operator==(const KnownBits&) const = default;

  /// What two values have in common.
  friend constexpr KnownBits either(const KnownBits& a, const KnownBits& b) {
    return {a.bits, a.open | b.open | (a.bits ^ b.bits)};
  }

  friend constexpr KnownBits operator~(const KnownBits& a) { return {~a.bits, a.open}; }
  friend constexpr KnownBits operator&(const KnownBits& a, const KnownBits& b) {
    return {a.bits & b.bits, (a.open | b.open) & a.highest() & b.highest()};
  }
  friend constexpr KnownBits operator|(const KnownBits& a, const KnownBits& b) {
    return ~(~a & ~b);
  }
  friend constexpr KnownBits operator^(const KnownBits& a, const KnownBits& b) {
    return {a.bits ^ b.bits, a.open | b.open};
  }

  // The least and the greatest sum differ wherever an open carry can reach.
  friend constexpr KnownBits operator+(const KnownBits& a, const KnownBits& b) {
    const W least = a.bits + b.bits;
    return {least, a.open | b.open | (least ^ (a.highest() + b.highest()))};
  }
  friend constexpr KnownBits operator-(const KnownBits& a, const KnownBits& b) { return ~(~a + b); }

  // Open from the lowest bit that an open factor can reach, to the top of the greatest product.
  friend constexpr KnownBits operator*(const KnownBits& a, const KnownBits& b) {
    const W reach = (a.open * b.highest()) | (b.open * a.highest());
    const W overflows = nonzero(multiply_high(a.highest(), b.highest()));
    return {a.bits * b.bits,
            (reach | (W(0) - reach)) & (overflows | smear_down(a.highest() * b.highest()))};
  }

  friend constexpr KnownBits equal(const KnownBits& a, const KnownBits& b) {
    const KnownBits difference = a ^ b;
    return between(equal(difference.highest(), W(0)), equal(difference.bits, W(0)));
  }
  friend constexpr KnownBits less_unsigned(const KnownBits& a, const KnownBits& b) {
    return between(less_unsigned(a.highest(), b.bits), less_unsigned(a.bits, b.highest()));
  }
  friend constexpr KnownBits choose(const KnownBits& when, const KnownBits& a, const KnownBits& b) {
    return (when & a) | (~when & b) | (a & b);
  }

  // The general rule, sharpened: clamping an open index must bound what it can reach.
  friend constexpr KnownBits min_unsigned(const KnownBits& a, const KnownBits& b) {
    const W bound = smear_down(min_unsigned(a.highest(), b.highest()));
    return choose(less_unsigned(b, a), b, a) & KnownBits(bound, W(0));
  }

  friend constexpr KnownBits shift_left(const KnownBits& a, const KnownBits& count) {
    return {shift_left(a.bits, count.bits),
            shift_left(a.open, count.bits) | (nonzero(count.open) & nonzero(a.highest()))};
  }
  friend constexpr KnownBits shift_right(const KnownBits& a, const KnownBits& count) {
    return {shift_right(a.bits, count.bits),
            shift_right(a.open, count.bits) | (nonzero(count.open) & smear_down(a.highest()))};
  }

  friend constexpr KnownBits multiply_high(const KnownBits& a, const KnownBits& b) {
    return exact_or_at_most(a, b, multiply_high(a.bits, b.bits),
                            multiply_high(a.highest(), b.highest()));
  }
  friend constexpr KnownBits quotient(const KnownBits& a, const KnownBits& divisor) {
    return exact_or_at_most(a, divisor, quotient(a.bits, max_unsigned(divisor.bits, W(1))),
                            a.highest());
  }
  friend constexpr KnownBits modulo(const KnownBits& a, const KnownBits& divisor) {
    return exact_or_at_most(a, divisor, modulo(a.bits, max_unsigned(divisor.bits, W(1))),
                            divisor.highest() - W(1));
  }

  /// The exact result of an operation on `a` and `b` if they are defined, else any up to a bound.
  static constexpr KnownBits exact_or_at_most(const KnownBits& a, const KnownBits& b,
                                              const W& exact, const W& greatest) {
    const W inexact = nonzero(a.open | b.open);
    return {exact & ~inexact, inexact & smear_down(greatest)};
  }

 private:
  static constexpr KnownBits between(const W& surely, const W& possibly) {
    return {surely, surely ^ possibly};
  }
};

}  // namespace dxatom
