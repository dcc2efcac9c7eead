#include <gtest/gtest.h>

#include "oracle/check/symbolic/facts.h"
#include "tests/support/property.h"

namespace dxatom::symbolic {
namespace {

Word edgy_word(std::mt19937& random) {
  constexpr std::array kNear{0U, 0U, 32U, kSignBit, 0x10000U};
  return random() % 4 == 0 ? random() : kNear[random() % kNear.size()] + random() % 7 - 3;
}

ValueSet set_around(Word word, std::mt19937& random) {
  switch (random() % 5) {
    case 0: return ValueSet(word);
    case 1: return ValueSet::listing({word, edgy_word(random), edgy_word(random)});
    case 2: return ValueSet::with_bits({word, edgy_word(random)});
    case 3: return ValueSet(word) | ValueSet(edgy_word(random), edgy_word(random));
    default:
      return {word - std::min<Word>(word, random() % 40),
              word + std::min<Word>(~word, random() % 40), Bits(word, edgy_word(random))};
  }
}

// Whatever is true of some words must leave them in every set.
TEST(ValueSets, NarrowingKeepsEverySolution) {
  int narrowed = 0;
  for_each_seed(20000, [&](std::mt19937& random) {
    Budget budget(1e6);
    Terms terms;
    Facts facts(terms, budget);
    std::vector<std::pair<Term, Word>> made{{kFalse, 0}};
    for (int i = 0; i < 4; ++i) {
      const Word word = edgy_word(random);
      made.emplace_back(i == 0 ? terms.constant(word) : terms.variable(set_around(word, random)),
                        word);
    }
    for (int i = 0; i < 6; ++i) {
      const auto op =
          static_cast<IntOp>(random() % (static_cast<uint32_t>(IntOp::float_to_sint) + 1));
      const auto [a, x] = made[1 + random() % (made.size() - 1)];
      const bool is_unary =
          op <= IntOp::not_ || (op >= IntOp::bit_reverse && op != IntOp::masked_sad);
      const bool is_ternary = op == IntOp::mul_add || op == IntOp::select ||
                              op == IntOp::bit_select || op == IntOp::masked_sad;
      const auto [b, y] = made[is_unary ? 0 : random() % made.size()];
      const auto [c, z] = made[is_ternary ? random() % made.size() : 0];
      const Word result =
          is_undefined<Word>(op, {x, y, z}) != 0 ? edgy_word(random) : compute<Word>(op, {x, y, z});
      made.emplace_back(terms.integer(op, a, b, c), result);
    }
    for (int i = 0; i < 4; ++i) {
      const auto [term, word] = made[random() % made.size()];
      const ValueSet set = set_around(word, random);
      ASSERT_TRUE(set.contains(word) && set.without(word + 1).contains(word));
      ASSERT_TRUE(facts.narrow(term, set));
      for (const auto& [each, value] : made) ASSERT_TRUE(facts[each].contains(value));
    }
    narrowed += facts.progress() != 0 ? 1 : 0;
  });
  EXPECT_GT(narrowed, 0);
}

}  // namespace
}  // namespace dxatom::symbolic
