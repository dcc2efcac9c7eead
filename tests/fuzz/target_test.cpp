#include "fuzz/targets/target.h"

#include <gtest/gtest.h>

#include <random>

#include "model/text/text.h"

namespace dxatom {
namespace {

std::vector<uint32_t> random_words(std::mt19937& random, size_t count) {
  std::vector<uint32_t> words(count);
  for (uint32_t& word : words) word = static_cast<uint32_t>(random());
  return words;
}

/// Sets that differ in their data, sizes, view offsets and number of launches.
std::vector<Case> varied_sets(size_t count) {
  const Program program = text::assemble(R"(cs_5_0
dcl_constantbuffer cb0[1], immediateIndexed
dcl_resource_raw t0
dcl_uav_raw u0
dcl_uav_structured_opc u1, 12
dcl_uav_typed_texture2darray (uint,uint,uint,uint) u2
dcl_temps 1
dcl_thread_group 1, 1, 1
ld_raw r0.x, l(4), t0.xxxx
atomic_iadd u0, l(4), r0.x
imm_atomic_alloc r0.y, u1
atomic_xor u1, l(1, 8, 0, 0), r0.y
atomic_iadd u2, l(1, 1, 1, 0), cb0[0].z
ret)");
  std::mt19937 random(1);
  std::vector<Case> cases;
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t width = 2 + i % 3;
    cases.push_back({.program = program,
                     .launches = std::vector<Extent>(1 + i % 3, {1, 1, 1}),
                     .bindings = {{{File::constants, 0}, random_words(random, 4)},
                                  {{File::resource, 0}, random_words(random, 2 + i % 5)},
                                  {{File::uav, 0}, random_words(random, 9 + i % 4), 4 * (i % 2), 3},
                                  {.slot = {File::uav, 1},
                                   .data = random_words(random, 21),
                                   .first_element = 4 * (i % 2),
                                   .elements = 2,
                                   .counter = i},
                                  {.slot = {File::uav, 2},
                                   .data = random_words(random, 4 * width),
                                   .size = {width, 2, 2}}}});
  }
  return cases;
}

class EveryTarget : public testing::TestWithParam<StockTarget> {};

TEST_P(EveryTarget, KeepsTheSetsOfABatchApart) {
  Target target{std::string(GetParam().name)};
  const std::vector<Case> cases = varied_sets(1100);  // more textures than one job takes
  const std::vector<Observation> seen = target.execute(cases);
  ASSERT_EQ(seen.size(), cases.size());
  for (size_t i = 0; i < cases.size(); ++i) {
    const Judgement judgement = check(cases[i], seen[i]);
    ASSERT_EQ(judgement.verdict, Verdict::legal) << "set " << i << ": " << judgement.message;
  }
  EXPECT_EQ(check(cases[0], seen[60]).verdict, Verdict::illegal);
}

INSTANTIATE_TEST_SUITE_P(Stock, EveryTarget, testing::ValuesIn(stock_targets().first(1)));

TEST(Target, SkipsAReadIntoAConstantBuffersPadding) {
  Case subject{.program = text::assemble(R"(cs_5_0
dcl_constantbuffer cb0[1], dynamicIndexed
dcl_uav_raw u0
dcl_thread_group 1, 1, 1
atomic_or u0, l(0), cb0[cb0[0].x + 0].y)"),
               .bindings = {{{File::uav, 0}, {0}}, {{File::constants, 0}, {0, 1, 2, 3}}}};
  const Target target("d3d12");
  EXPECT_FALSE(target.lacks(subject));
  subject.bindings[1].data[0] = 1;
  EXPECT_TRUE(target.lacks(subject));
}

}  // namespace
}  // namespace dxatom
