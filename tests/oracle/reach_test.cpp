#include "oracle/reach/reach.h"

#include <gtest/gtest.h>

#include "oracle/io/case_file.h"
#include "oracle/io/starter.h"
#include "tests/support/cases.h"
#include "tests/support/property.h"

namespace dxatom::reach {
namespace {

constexpr Limits kQuick{.work = 4'000'000, .seconds = 1e6};

Case starter_with(const std::string& body) {
  return starter_case(compute_case(R"(dcl_constantbuffer cb0[4], immediateIndexed
dcl_sampler s0, mode_default
dcl_resource_structured t0, 16
dcl_resource_texture2d (float,float,float,float) t1
dcl_uav_raw u0
dcl_tgsm_raw g0, 4)",
                                   body, 1, 8, {})
                          .program);
}

/// Leaves the shader unless an input that is its own, which zero is not, has a suitable value.
std::string guard(std::mt19937& random, uint32_t number) {
  const uint32_t limit = 1 + random() % 1000;
  const std::string load =
      random() % 2 == 0
          ? fmt::format("mov r0.x, cb0[{}].y\n", number)
          : fmt::format("ld_structured r0.x, vThreadID.x, l({}), t0.xxxx\n", 4 * number);
  const std::array<std::string, 5> tests{
      "ult r0.x, vThreadID.x, r0.x", fmt::format("ieq r0.x, r0.x, l({})", random() | 1),
      fmt::format("iadd r0.x, r0.x, l(-{})\nult r0.x, r0.x, l(3)", limit),
      fmt::format("lt r0.y, l({}.0), r0.x\nlt r0.x, r0.x, l({}.0)\nand r0.x, r0.x, r0.y", limit,
                  2 * limit),
      fmt::format("and r0.x, r0.x, l({})", 1U << limit % 32)};
  return load + tests.at(random() % tests.size()) + "\nretc_z r0.x\n";
}

TEST(Reach, GetsPastRandomGuards) {
  for_each_seed(50, [](std::mt19937& random) {
    std::string body;
    for (uint32_t number = 0, guards = 1 + random() % 3; number < guards; ++number)
      body += guard(random, number);
    body += fmt::format("imad r0.x, cb0[3].x, l(4), l({})\natomic_iadd u0, r0.x, cb0[3].y",
                        4 * (random() % 2000));
    const Case starter = starter_with(body);
    ASSERT_EQ(predict(starter).atomics, 0U);
    const Reached found = search(starter, kQuick);
    EXPECT_EQ(found.report(), "reached 1 of 1 atomics\n") << body;
    const Case saved = read_case(starter_text(found.test_case));
    const ExpectedWords after = predict(saved).resources[0].data;
    ASSERT_TRUE(std::ranges::all_of(
        after, [](const ExpectedWord& word) { return word.value.has_value(); }));
    EXPECT_FALSE(std::ranges::equal(after, saved.bindings.back().data, {},
                                    [](const ExpectedWord& word) { return *word.value; }))
        << body;
  });
}

TEST(Reach, SaysWhyAnAtomicIsNotReached) {
  const Reached found = search(starter_with(R"(atomic_or u0, l(0), l(1)
if_nz l(0)
atomic_iadd u0, l(4), l(1)
endif
sample_l r0.x, l(0, 0, 0, 0), t1.xyzw, s0, l(0)
if_nz r0.x
atomic_xor u0, l(8), l(1)
endif
atomic_umax g0, l(0), l(1)
atomic_and u0, l(0x7ffffff0), l(1))"),
                               kQuick);
  EXPECT_EQ(found.report(), R"(reached 1 of 5 atomics
not reached: line 13: atomic_iadd u0, l(4), l(1): no thread came to it
not reached: line 17: atomic_xor u0, l(8), l(1): an open value decides where or whether it runs (line 15: comes from a sampler)
not reached: line 19: atomic_umax g0, l(0), l(1): it uses or leaves an undefined value
not reached: line 20: atomic_and u0, l(0x7ffffff0), l(1): its address is out of bounds, or its pixel inactive
)");
}

TEST(Reach, LeavesALoopThatZeroesWouldKeepGoing) {
  const Reached found = search(starter_with(R"(mov r0.x, l(0)
loop
iadd r0.x, r0.x, cb0[0].x
ult r0.y, r0.x, l(100)
breakc_z r0.y
atomic_iadd u0, l(0), l(1)
endloop)"),
                               kQuick);
  const Prediction prediction = predict(found.test_case);
  EXPECT_EQ(prediction.unfinished_line, 0U);
  EXPECT_GT(prediction.atomics, 0U);
}

}  // namespace
}  // namespace dxatom::reach
