#include "oracle/check/judge.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/cases.h"

namespace dxatom {
namespace {

Case small_case(uint32_t threads, const std::string& body, const Words& u0, size_t log_words = 1,
                const std::string& view = "dcl_uav_raw u0") {
  return compute_case(view + "\ndcl_uav_raw u1", body, 1, threads, {u0, Words(log_words)});
}

TEST(Judge, BlamesTheAtomicThatReturnedTheNewValue) {
  const Case test_case =
      small_case(1, "imm_atomic_imax r0.x, u0, l(0), l(9)\nstore_raw u1.x, l(0), r0.x", {7});
  EXPECT_EQ(check(test_case, observed({{9}, {7}})).verdict, Verdict::legal);
  const Judgement judgement = check(test_case, observed({{9}, {9}}));
  EXPECT_EQ(judgement.verdict, Verdict::illegal);
  EXPECT_EQ(judgement.rule.name, "returned_value");
  EXPECT_EQ(judgement.instruction, "imm_atomic_imax");
  EXPECT_EQ(judgement.line, 7U);
  EXPECT_EQ(judgement.disputed, "");
}

TEST(Judge, MarksAndToleratesDisputedReadings) {
  const Case wrap = small_case(1, "atomic_iadd u0, l(0x40000000, 0, 0, 0), l(1)", {0}, 1,
                               "dcl_uav_structured u0, 4");
  EXPECT_EQ(check(wrap, observed({{1}, {0}})).disputed, kStrideWrap);
  EXPECT_EQ(check(wrap, observed({{1}, {0}}), {.stride_wrap = true}).verdict, Verdict::legal);
  EXPECT_EQ(check(wrap, observed({{2}, {0}}), {.stride_wrap = true}).verdict, Verdict::illegal);

  const Case both = small_case(
      1,
      "atomic_iadd u0, l(0x40000000, 0, 0, 0), l(1)\natomic_iadd u0, l(0x80000000, 0, 0, 0), l(2)",
      {0}, 1, "dcl_uav_structured u0, 4");
  EXPECT_EQ(check(both, observed({{2}, {0}})).disputed, kStrideWrap);

  const Case sign = small_case(1, "atomic_imax u0, l(0), l(-7)", {7}, 1,
                               "dcl_uav_typed_buffer (uint,uint,uint,uint) u0");
  EXPECT_EQ(check(sign, observed({{-7U}, {0}})).disputed, kTypedSign);
  EXPECT_EQ(check(sign, observed({{-7U}, {0}}), {.typed_sign = true}).verdict, Verdict::legal);
  EXPECT_EQ(check(sign, observed({{8}, {0}})).disputed, "");
}

TEST(Judge, AnEndlessLoopIsUndecided) {
  const Case test_case = small_case(1, "loop\nendloop", {0});
  EXPECT_EQ(predict(test_case).unfinished_line, 8U);
  EXPECT_EQ(check(test_case, observed({{0}, {0}})).verdict, Verdict::undecided);
}

TEST(Judge, WaitingForAnotherThreadIsNoEndlessLoop) {
  const Case test_case = small_case(2,
                                    "if_z vThreadID.x\nloop\nimm_atomic_or r0.x, u0, l(0), l(0)\n"
                                    "breakc_nz r0.x\nendloop\nstore_raw u1.x, l(0), l(5)\n"
                                    "else\natomic_or u0, l(0), l(1)\nendif",
                                    {0});
  EXPECT_EQ(predict(test_case).resources[1].data[0].value, 5U);
}

}  // namespace
}  // namespace dxatom
