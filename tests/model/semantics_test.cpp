#include <boost/multiprecision/cpp_int.hpp>
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "model/domain/known_bits.h"
#include "model/dxbc/lower/integer.h"
#include "model/semantics/addressing.h"
#include "model/semantics/atomics.h"

namespace dxatom {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;

class Semantics : public testing::Test {
 protected:
  uint32_t any() { return static_cast<uint32_t>(random_()); }

  uint32_t word() {
    constexpr std::array kEdges{0U, 32U, 0x40000000U, kSignBit};
    if (any() % 3 == 0) return any() >> any() % 32;
    return any() % 2 == 0 ? any() : kEdges[any() % 4] + any() % 9 - 4;
  }

  /// A tagged value, and one of the words that it stands for.
  std::pair<Bits, uint32_t> tagged() {
    const uint32_t real = word();
    return {Bits(real, any() % 2 == 0 ? 0 : word() & any()), real};
  }

 private:
  std::mt19937 random_{1};
};

Integer as_signed(uint32_t word) { return Integer(static_cast<int32_t>(word)); }

uint32_t low_word(const Integer& n) {
  const Integer modulus = Integer(1) << 32;
  return static_cast<uint32_t>((n % modulus + modulus) % modulus);
}

uint32_t first(dxbc::Opcode opcode, uint32_t a, uint32_t b = 0, uint32_t c = 0, uint32_t d = 0) {
  return run_lowered<Word>(opcode, false, {a, b, c, d}, compute<Word>);
}

uint32_t second(dxbc::Opcode opcode, uint32_t a, uint32_t b) {
  return run_lowered<Word>(opcode, true, {a, b, 0, 0}, compute<Word>);
}

TEST_F(Semantics, AtomicsMatchUnboundedIntegers) {
  for (int i = 0; i < 5000; ++i) {
    const uint32_t old = word();
    const uint32_t value = word();
    const auto next = [&](AtomicOp atomic) { return updated(atomic, old, 0U, value); };
    ASSERT_EQ(next(AtomicOp::iadd), low_word(Integer(old) + value));
    ASSERT_EQ(next(AtomicOp::imax), low_word(std::max(as_signed(old), as_signed(value))));
    ASSERT_EQ(next(AtomicOp::imin), low_word(std::min(as_signed(old), as_signed(value))));
    ASSERT_EQ(next(AtomicOp::umax), low_word(std::max(Integer(old), Integer(value))));
    ASSERT_EQ(next(AtomicOp::umin), low_word(std::min(Integer(old), Integer(value))));
    ASSERT_EQ(next(AtomicOp::consume), low_word(Integer(old) - 1));
  }
}

TEST_F(Semantics, ShortcutsHoldExactlyWhereTheyAreClaimed) {
  for (int number = 0; number <= static_cast<int>(AtomicOp::consume); ++number) {
    const auto atomic = static_cast<AtomicOp>(number);
    bool commuted = true;
    bool settled = true;
    for (int i = 0; i < 2000; ++i) {
      const uint32_t old = word();
      const uint32_t a = word();
      const uint32_t b = word();
      const auto apply = [&](uint32_t to, uint32_t value) {
        return updated(atomic, to, old, value);
      };
      commuted &= apply(apply(old, a), b) == apply(apply(old, b), a);
      settled &= apply(apply(old, a), a) == apply(old, a);
    }
    EXPECT_EQ(commuted, commute(atomic, atomic)) << number;
    EXPECT_EQ(settled, is_idempotent(atomic)) << number;
  }
}

TEST_F(Semantics, AddressSumsAreExact) {
  for (int i = 0; i < 20000; ++i) {
    const uint32_t stride = 1 + any() % 8;
    const uint32_t count = any() % 2 == 0 ? any() % 40 : any() % (1U << 24);
    const uint32_t index = word();
    const uint32_t offset = any() % 2 == 0 ? any() % 40 : word();
    const uint8_t ahead = any() % 4;
    const Integer in_struct = Integer(offset) + 4 * ahead;

    const Extent raw{count, 1, 1};
    const auto flat = locate<uint32_t>(Layout::raw, raw, {offset, word(), word()}, {ahead, ahead});
    ASSERT_EQ(flat.valid() != 0, offset % 4 == 0 && in_struct + 4 <= Integer(count) * 4);
    ASSERT_TRUE(flat.valid() == 0 || Integer(word_index(raw, flat.at)) * 4 == in_struct);

    const Extent structs{stride, count, 1};
    const Integer bytes = Integer(index) * stride * 4 + in_struct;
    const auto field =
        locate<uint32_t>(Layout::structured, structs, {index, offset, word()}, {ahead, ahead});
    ASSERT_EQ(field.valid() != 0, offset % 4 == 0 && in_struct + 4 <= stride * 4 &&
                                      bytes + 4 <= Integer(count) * stride * 4);
    ASSERT_TRUE(field.valid() == 0 || Integer(word_index(structs, field.at)) * 4 == bytes);
  }
}

TEST_F(Semantics, ArithmeticMatchesIndependentStatements) {
  using enum dxbc::Opcode;
  for (int i = 0; i < 3000; ++i) {
    const uint32_t a = word();
    const uint32_t b = word();
    ASSERT_EQ(first(umul, a, b), low_word(Integer(a) * b >> 32));
    ASSERT_EQ(first(imul, a, b),
              static_cast<uint32_t>(static_cast<int64_t>(as_signed(a) * as_signed(b)) >> 32));
    ASSERT_EQ(second(uaddc, a, b), low_word((Integer(a) + b) >> 32));
    ASSERT_EQ(second(udiv, a, b), b == 0 ? kAllBits : a % b);
    ASSERT_EQ(first(ishr, a, b), static_cast<uint32_t>(static_cast<int32_t>(a) >> b % 32));
    ASSERT_EQ(first(countbits, a), static_cast<uint32_t>(std::popcount(a)));
    ASSERT_EQ(first(firstbit_hi, a),
              a == 0 ? kAllBits : static_cast<uint32_t>(std::countl_zero(a)));
    ASSERT_EQ(first(firstbit_lo, a),
              a == 0 ? kAllBits : static_cast<uint32_t>(std::countr_zero(a)));
    const double real = std::isnan(std::bit_cast<float>(a)) ? 0 : std::bit_cast<float>(a);
    ASSERT_EQ(first(ftou, a), static_cast<uint32_t>(std::clamp(real, 0.0, 4294967295.0)));
    ASSERT_EQ(static_cast<int32_t>(first(ftoi, a)),
              static_cast<int32_t>(std::clamp(real, -2147483648.0, 2147483647.0)));
  }
  EXPECT_EQ(first(ibfe, 4, 4, 0xf0), kAllBits);
  EXPECT_EQ(first(ibfe, 16, 24, 0x80000000), 0xffffff80);
  EXPECT_EQ(first(ubfe, 32, 0, 7), 0U);
  EXPECT_EQ(first(bfi, 8, 28, 0xff, 1), 0xf0000001);
}

TEST_F(Semantics, DefinedBitsHoldWhateverTheOpenOnesAre) {
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (each.category != dxbc::Category::integer && !is_atomic(each.opcode)) continue;
    for (int i = 0; i < 600; ++i) {
      std::array<Bits, 4> tags;
      std::array<uint32_t, 4> real{};
      for (size_t s = 0; s < 4; ++s) std::tie(tags[s], real[s]) = tagged();
      const bool atomic = is_atomic(each.opcode);
      const Bits claimed = atomic ? updated(atomic_of(each.opcode), tags[0], tags[1], tags[2])
                                  : run_lowered(each.opcode, i % 2 == 1, tags, evaluate<Word>);
      const Word actual = atomic ? updated(atomic_of(each.opcode), real[0], real[1], real[2])
                                 : run_lowered(each.opcode, i % 2 == 1, real, compute<Word>);
      ASSERT_EQ(actual & ~claimed.open, claimed.bits) << each.mnemonic;
    }
  }
}

TEST_F(Semantics, MaskingAndClampingBoundAnOpenValue) {
  const Bits unknown(0, kAllBits);
  EXPECT_EQ((unknown & Bits(0)).open, 0U);
  EXPECT_EQ(((unknown & Bits(3)) * Bits(4)).open, 12U);
  EXPECT_EQ(min_unsigned(unknown, Bits(7)).open, 7U);
}

}  // namespace
}  // namespace dxatom
