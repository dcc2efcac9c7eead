// A table-driven test against `dxatom golden --format c`. It links nothing of dxatom's.

#include <gtest/gtest.h>

#include "dxatom_golden.h"
#include "toy.h"

TEST(Toy, MatchesTheGoldenVectors) {
  for (const dxatom_golden_vector& vector : dxatom_golden_vectors) {
    uint32_t word = vector.old;
    const uint32_t returned = toy_atomic(vector.mnemonic, word, vector.compare, vector.value);
    ASSERT_EQ(word, vector.left) << vector.mnemonic << " on " << vector.old;
    ASSERT_TRUE(!vector.has_result || returned == vector.returned)
        << vector.mnemonic << " on " << vector.old;
  }
}
