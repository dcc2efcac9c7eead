#include <gtest/gtest.h>

#include "tests/support/cases.h"

namespace dxatom {
namespace {

std::string retry_loop(const std::string& update) {
  return "ld_raw r0.x, l(0), u0.xxxx\nloop\n" + update +
         "\nimm_atomic_cmp_exch r0.z, u0, l(0), r0.x, r0.y\nieq r0.w, r0.z, r0.x\nbreakc_nz r0.w\n"
         "mov r0.x, r0.z\nendloop";
}

TEST(Outcomes, RetryLoopsLoseNothing) {
  for (const uint32_t threads : {3U, 8U}) {
    const Case test_case =
        compute_case("dcl_uav_raw u0", retry_loop("iadd r0.y, r0.x, l(1)"), 1, threads, {{0}});
    const LegalResults legal = Judge(test_case).outcomes();
    ASSERT_EQ(legal.results.size(), 1U) << legal.gap;
    EXPECT_EQ(legal.results[0].memory.resources[0].data[0].value, threads);
    EXPECT_EQ(check(test_case, observed({{threads - 1}})).verdict, Verdict::illegal);
  }
  const Case mixing =
      compute_case("dcl_uav_raw u0", retry_loop("imad r0.y, r0.x, l(4), vThreadID.x"), 1, 3, {{1}});
  EXPECT_EQ(Judge(mixing).outcomes().results.size(), 6U);
}

TEST(Outcomes, CountsOutgrowMachineWords) {
  const Case test_case =
      compute_case("dcl_uav_raw u0", "atomic_iadd u0, l(0), vThreadID.x", 1, 30, {{0}});
  EXPECT_EQ(Judge(test_case).outcomes().schedules, "265252859812191058636308480000000");  // 30!
}

TEST(Outcomes, ASpinLockExcludesOnlyWithFences) {
  for (const std::string fence : {"", "sync_uglobal\n"}) {
    const Case test_case =
        compute_case("dcl_uav_raw_glc u0",
                     fmt::format("loop\nimm_atomic_exch r0.x, u0, l(0), l(1)\nbreakc_z "
                                 "r0.x\nendloop\n{0}ld_raw r0.y, l(4), u0.xxxx\n"
                                 "iadd r0.y, r0.y, l(1)\nstore_raw u0.x, l(4), "
                                 "r0.y\n{0}imm_atomic_exch r0.x, u0, l(0), l(0)",
                                 fence),
                     2, 1, {{0, 0}});
    EXPECT_EQ(check(test_case, observed({{0, 2}})).verdict, Verdict::legal);
    EXPECT_EQ(check(test_case, observed({{0, 1}})).verdict,
              fence.empty() ? Verdict::legal : Verdict::illegal);
  }
}

TEST(Outcomes, LaunchesFollowOneAnother) {
  Case test_case = compute_case("dcl_uav_raw u0",
                                "iadd r0.y, vThreadID.x, l(1)\nimm_atomic_exch r0.x, u0, l(0), "
                                "r0.y\natomic_iadd u0, l(4), r0.x",
                                1, 2, {{0, 0}});
  test_case.launches.push_back({1, 1, 1});
  const LegalResults legal = Judge(test_case).outcomes();
  EXPECT_EQ(legal.results.size(), 2U);  // the sum of all exchanges, less the last
  EXPECT_EQ(check(test_case, observed({{1, 5}})).verdict, Verdict::legal);
  EXPECT_EQ(check(test_case, observed({{1, 4}})).verdict, Verdict::illegal);
}

TEST(Outcomes, ConsumedRecordsComeInAnyOrder) {
  Case test_case =
      compute_case("dcl_uav_structured u0, 4\ndcl_uav_structured u1, 4",
                   "imm_atomic_consume r0.x, u0\nld_structured r0.y, r0.x, l(0), u0.xxxx\n"
                   "store_structured u1.x, vThreadID.x, l(0), r0.y",
                   1, 2, {{5, 6, 7}, {0, 0}});
  test_case.bindings[0].append = true;
  test_case.bindings[0].counter = 3;
  EXPECT_EQ(Judge(test_case).outcomes().results.size(), 6U);
  EXPECT_EQ(check(test_case, observed({{7, 0, 0}, {5, 6}})).verdict, Verdict::legal);
  EXPECT_EQ(check(test_case, observed({{6, 0, 0}, {5, 6}})).verdict, Verdict::illegal);
}

TEST(Outcomes, AnExplanationKeepsOnlyTheWordsThatClash) {
  const Case test_case =
      compute_case("dcl_uav_raw u0\ndcl_uav_structured u1, 4",
                   "imm_atomic_iadd r0.x, u0, l(0), l(1)\nimul null, r0.x, r0.x, l(10)\n"
                   "store_structured u1.x, vThreadID.x, l(0), r0.x",
                   1, 4, {{0}, Words(4)});
  const std::string message = check(test_case, observed({{4}, {10, 0, 30, 10}})).message;
  EXPECT_TRUE(
      message.starts_with("no legal execution gives u1[0] = 0x0000000a (10) from line 7 together "
                          "with u1[3] = 0x0000000a (10) from line 7 ("))
      << message;
}

TEST(Outcomes, PastTheBudgetTheAnswerIsUndecided) {
  const Case test_case = compute_case(
      "dcl_uav_raw u0", retry_loop("imad r0.y, r0.x, l(3), vThreadID.x"), 1, 40, {{1}});
  const Judge judge(test_case, {.timeout = 0.2});
  EXPECT_EQ(judge.check(observed({{12345}})).verdict, Verdict::undecided);
  EXPECT_NE(judge.outcomes().gap, "");
}

}  // namespace
}  // namespace dxatom
