#include <gtest/gtest.h>

#include <random>
#include <set>

#include "fuzz/generate/generate.h"
#include "oracle/judge/judge.h"

namespace dxatom {
namespace {

TEST(Generator, MakesValidCasesOfEveryAtomicThatStayDefined) {
  std::mt19937 random(3);
  std::set<Opcode> atomics;
  for (int round = 0; round < 600; ++round) {
    std::vector<uint8_t> bytes(random() % 40);
    for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
    const Case subject = generate(bytes).cases[0];
    for (const Instruction& each : subject.program.instructions) {
      if (is_atomic(each.opcode)) atomics.insert(each.opcode);
    }
    const Prediction prediction = predict(subject);
    for (const Promise& word : prediction.resources[0].data)
      ASSERT_TRUE(word.value) << round << name_of(word.reason);
  }
  EXPECT_EQ(atomics.size(), 21U);
}

}  // namespace
}  // namespace dxatom
