#include <gtest/gtest.h>

#include <random>
#include <set>

#include "fuzz/generate/generate.h"
#include "fuzz/targets/target.h"
#include "model/text/text.h"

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

TEST(Target, SkipsAReadIntoAConstantBuffersPadding) {
  Case subject{.program = text::assemble(R"(cs_5_0
dcl_constantbuffer cb0[1], dynamicIndexed
dcl_uav_raw u0
dcl_thread_group 1, 1, 1
atomic_or u0, l(0), cb0[cb0[0].x + 0].y)"),
               .bindings = {{{File::uav, 0}, {0}}, {{File::constants, 0}, {0, 1, 2, 3}}}};
  EXPECT_FALSE(Target::lacks(subject));
  subject.bindings[1].data[0] = 1;
  EXPECT_TRUE(Target::lacks(subject));
}

TEST(Target, ARunnerThatEndsOrTalksNonsenseIsAFault) {
  EXPECT_THROW(Target("d3d12", "true"), TargetError);
  EXPECT_THROW(Target("d3d12", "echo this is not a frame"), TargetError);
  EXPECT_THROW(Target("d3d12:no such device"), TargetError);
}

}  // namespace
}  // namespace dxatom
