// Results that it is easy to accuse falsely, or to pass unchecked.

#include <gtest/gtest.h>

#include <numeric>

#include "model/error.h"
#include "oracle/check/witnesses.h"
#include "tests/support/cases.h"

namespace dxatom {
namespace {

constexpr const char* kSlots = "dcl_uav_raw u0\ndcl_uav_structured u1, 4";

TEST(Verdicts, ARecordMayBeOverwrittenOrStoredInALoop) {
  const Case twice = compute_case(kSlots, R"(if_z vThreadID.x
imm_atomic_iadd r0.x, u0, l(0), l(1)
store_structured u1.x, r0.x, l(0), l(1)
store_structured u1.x, r0.x, l(0), l(2)
else
imm_atomic_iadd r0.x, u0, l(0), l(1)
store_structured u1.x, r0.x, l(0), l(3)
endif)",
                                  1, 2, {{0}, {0, 0}});
  EXPECT_EQ(check(twice, observed({{2}, {2, 3}})).verdict, Verdict::legal);
  EXPECT_EQ(check(twice, observed({{2}, {1, 3}})).verdict, Verdict::illegal);
  const Case looping = compute_case(kSlots, R"(imm_atomic_iadd r0.x, u0, l(0), l(1)
mov r0.y, l(10)
loop
iadd r0.z, r0.y, l(-10)
ieq r0.z, r0.z, r0.x
if_nz r0.z
store_structured u1.x, r0.x, l(0), r0.y
endif
iadd r0.y, r0.y, l(1)
ult r0.z, r0.y, l(12)
breakc_z r0.z
endloop)",
                                    1, 2, {{0}, {0, 0}});
  EXPECT_EQ(check(looping, observed({{2}, {10, 11}})).verdict, Verdict::legal);
  EXPECT_EQ(check(looping, observed({{2}, {10, 10}})).verdict, Verdict::illegal);
}

// Each load comes before its thread's own write, so no order has both of them after the other's.
TEST(Verdicts, ALoadIsUndefinedThoughTheOtherGroupWritesLater) {
  const Case test_case = compute_case(kSlots, R"(ld_raw r0.y, l(4), u0.xxxx
imm_atomic_iadd r0.x, u0, l(0), l(1)
store_structured u1.x, r0.x, l(0), r0.y
atomic_iadd u0, l(4), l(1))",
                                      2, 1, {{0, 0}, {0, 0}});
  EXPECT_NE(check(test_case, observed({{2, 2}, {77, 88}})).verdict, Verdict::illegal);
  EXPECT_EQ(check(test_case, observed({{2, 3}, {0, 0}})).verdict, Verdict::illegal);
}

TEST(Verdicts, ARefutationThatAnotherMethodOverturnsIsOurFault) {
  const Case test_case = compute_case(
      kSlots,
      "imm_atomic_iadd r0.x, u0, l(0), l(1)\nstore_structured u1.x, vThreadID.x, l(0), r0.x", 1, 3,
      {{0}, {0, 0, 0}});
  const RaceAnalysis analysis({compile(test_case), test_case.launches, test_case.bindings}, 1e6);
  const auto refute = [&](const Words& log) {
    cross_check({Verdict::illegal}, analysis, observed({{3}, log}), Budget(1e6));
  };
  EXPECT_THROW(refute({0, 1, 2}), InternalError);
  EXPECT_THROW(refute({1, 2, 0}), InternalError);  // which only the exact search finds
  EXPECT_NO_THROW(refute({1, 1, 0}));
}

TEST(Verdicts, JudgedCountsTheWordsThatWereHeldToAnything) {
  const Case test_case =
      compute_case("dcl_uav_raw u0", "atomic_iadd u0, l(0), l(1)\nstore_raw u0.x, l(4), r1.x", 1,
                   64, {{0, 0, 0}});
  EXPECT_EQ(check(test_case, observed({{64, 12345, 0}})).judged, 2U);
  const Judgement excused = check(test_case, {{{}, {std::nullopt, 12345, std::nullopt}}});
  EXPECT_EQ(std::pair(excused.verdict, excused.judged), std::pair(Verdict::legal, uint64_t{0}));
  EXPECT_NE(excused.message.find("u0[1], line 7: read before it was written"), std::string::npos)
      << excused.message;
  for (const Observation& nothing :
       {Observation{}, Observation{{{}, {std::nullopt, std::nullopt, std::nullopt}}}})
    EXPECT_EQ(check(test_case, nothing).verdict, Verdict::undecided);
}

TEST(Verdicts, ASampleExcusesNothing) {
  Case test_case = compute_case(
      "dcl_sampler s0, mode_default\ndcl_resource_texture2d (float,float,float,float) "
      "t0\ndcl_uav_raw u0",
      "sample_l r0.x, l(0.5, 0.5, 0.0, 0.0), t0.xyzw, s0, l(0.0)\nif_nz r0.x\natomic_iadd u0, "
      "l(4), l(1)\nendif",
      1, 64, {{0, 0}});
  test_case.bindings.push_back({.slot = {SlotKind::srv}, .data = {0}, .size = {1, 1}});
  EXPECT_EQ(check(test_case, observed({{0, 1000}})).verdict, Verdict::illegal);
  const Judgement judgement = check(test_case, observed({{0, 10}}));
  EXPECT_EQ(judgement.verdict, Verdict::undecided);
  EXPECT_EQ(judgement.place, "u0[1]");
}

TEST(Verdicts, TheWordInDoubtIsOneThatNoMethodExplained) {
  const Case test_case =
      compute_case("dcl_uav_raw u0\ndcl_uav_structured u1, 4",
                   "imm_atomic_exch r0.x, u0, l(0), vThreadID.x\nstore_structured u1.x, "
                   "vThreadID.x, l(0), r0.x\n"
                   "imm_atomic_exch r0.y, u0, l(4), vThreadID.x\natomic_xor u0, l(8), r0.y",
                   1, 64, {{0, 0, 0}, Words(64)});
  Words log(64);
  std::iota(log.begin() + 1, log.end(), 0);
  const Judgement judgement = Judge(test_case, {.work = 1000}).check(observed({{63, 63, 5}, log}));
  EXPECT_EQ(judgement.verdict, Verdict::undecided);
  EXPECT_EQ(judgement.place, "u0[2]");
  EXPECT_NE(judgement.message.find("may decide it"), std::string::npos) << judgement.message;
}

TEST(Verdicts, OnlyAnAddressThatWasStoredToMayBeForwarded) {
  const auto verdict = [](uint32_t stores, uint32_t loaded) {
    std::string body;
    for (uint32_t i = 1; i <= stores; ++i)
      body += fmt::format("store_raw u0.x, l({}), l(1)\n", 4 * i);
    body += fmt::format("ld_raw r0.x, l({}), u0.xxxx\nstore_raw u1.x, l(0), r0.x", 4 * loaded);
    return check(compute_case("dcl_globalFlags refactoringAllowed\ndcl_uav_raw u0\ndcl_uav_raw u1",
                              body, 1, 1, {{0}, {5}}),
                 observed({{0}, {9}}))
        .verdict;
  };
  EXPECT_EQ(verdict(2, 2), Verdict::legal);
  EXPECT_EQ(verdict(2, 3), Verdict::illegal);
  EXPECT_EQ(verdict(10, 11), Verdict::undecided);  // too many to keep apart
}

TEST(Verdicts, AnyAddressArithmeticMayWrapUnderStrideWrap) {
  const auto expect_disputed = [](const Case& test_case, const Words& seen) {
    EXPECT_EQ(check(test_case, observed({seen})).disputed, kStrideWrap);
    EXPECT_EQ(check(test_case, observed({seen}), {.stride_wrap = true}).verdict, Verdict::legal);
    EXPECT_EQ(check(test_case, observed({Words(seen.size(), 77)}), {.stride_wrap = true}).verdict,
              Verdict::illegal);
  };
  expect_disputed(
      compute_case("dcl_uav_raw u0", "store_raw u0.xy, l(-4), l(1, 2, 0, 0)", 1, 1, {{0, 0}}),
      {2, 0});
  Case typed = compute_case("dcl_uav_typed_buffer (uint,uint,uint,uint) u0",
                            "store_uav_typed u0.xyzw, l(0x40000001, 0, 0, 0), l(1, 2, 3, 4)", 1, 1,
                            {Words(4)});
  expect_disputed(typed, {0, 1, 0, 0});
  typed.bindings[0].format = Format::rgba32_uint;
  typed.bindings[0].data.resize(8);
  expect_disputed(typed, {0, 0, 0, 0, 1, 2, 3, 4});
  Case load = compute_case(
      "dcl_resource_structured t0, 8\ndcl_uav_raw u0",
      "ld_structured r0.x, l(0x20000000), l(4), t0.xxxx\nstore_raw u0.x, l(0), r0.x", 1, 1, {{0}});
  load.bindings.push_back({.slot = {SlotKind::srv}, .data = {3, 4}});
  expect_disputed(load, {4});
}

TEST(Verdicts, OnlyAProvedDependencyOrdersAStore) {
  // Thread 1 copies word 1 to word 0, so thread 0 can read 1 only if its store does not wait.
  const auto verdict = [](const std::string& between) {
    const Case test_case = compute_case(
        "dcl_globalFlags refactoringAllowed\ndcl_uav_raw_glc u0\ndcl_uav_raw u1",
        "if_z vThreadID.x\nld_raw r0.x, l(0), u0.xxxx\nmov r1.xy, l(1, 0, 0, 0)\n" + between +
            "\nstore_raw u0.x, l(4), r1.x\nstore_raw u1.x, l(0), r0.x\nelse\n"
            "ld_raw r0.x, l(4), u0.xxxx\nstore_raw u0.x, l(0), r0.x\nendif",
        2, 1, {{0, 0, 0}, {0}});
    return check(test_case, {{{SlotKind::uav, 1}, {1}}}).verdict;
  };
  const std::string dead = "store_raw u0.x, l(4), r0.x\n";
  const std::string long_loop =
      "loop\niadd r1.y, r1.y, l(1)\nult r1.z, r1.y, l(5000)\nbreakc_z r1.z\nendloop\n";
  const std::string count_down = "mov r1.y, r0.x\nloop\nbreakc_z r1.y\niadd r1.y, r1.y, l(-1)\n";
  for (const std::string& foldable : std::vector<std::string>{
           dead, "if_nz r0.x\n" + dead + "endif", dead + "ld_raw r1.y, l(4), u0.xxxx",
           "movc r1.x, r0.x, l(1), r2.x", "if_z r0.x\nmov r1.x, r2.x\nendif",
           "mul r1.x, r0.x, l(0.0)\nftou r1.x, r1.x\niadd r1.x, r1.x, l(1)", count_down + "endloop",
           count_down + "atomic_iadd u0, l(8), l(1)\nendloop",
           long_loop + "xor r1.y, r0.x, r0.x\niadd r1.x, r1.x, r1.y"})
    EXPECT_NE(verdict(foldable), Verdict::illegal) << foldable;
  for (const std::string& binding : std::vector<std::string>{
           "mov r1.x, r0.x", dead + "sync_uglobal", dead + "atomic_or u0, l(4), l(0)",
           dead + "ld_raw r1.x, l(4), u0.xxxx"})
    EXPECT_EQ(verdict(binding), Verdict::illegal) << binding;
}

TEST(Verdicts, AWriteBehindAnUndefinedBranchIsNotTakenForAnEarlierIteration) {
  const Case test_case = compute_case("dcl_uav_raw u0", R"(mov r0.x, l(0)
imm_atomic_iadd r0.y, u0, l(4), l(1)
store_raw u0.x, l(8), r0.y
loop
atomic_iadd u0, l(0), l(1)
breakc_nz r1.x
breakc_nz r0.x
mov r0.x, l(1)
endloop)",
                                      1, 2, {{0, 0, 0}});
  for (const uint32_t sum : {2, 3, 4})
    EXPECT_EQ(check(test_case, observed({{sum, 2, 1}})).verdict, Verdict::legal);
}

TEST(Verdicts, AnOpenBranchMayBePassedAgainBehindAnOpenLoopExit) {
  for (const char* address : {"l(0)", "r1.z"}) {
    const Case test_case = compute_case("dcl_uav_raw u0\ndcl_uav_raw u1",
                                        fmt::format(R"(mov r0.x, l(0)
and r1.z, r1.z, l(4)
loop
if_nz r1.x
atomic_iadd u1, {}, l(1)
endif
imm_atomic_iadd r0.y, u0, l(0), l(1)
breakc_nz r0.x
store_raw u0.x, l(4), r0.y
breakc_nz r1.y
mov r0.x, l(1)
endloop)",
                                                    address),
                                        1, 2, {{0, 0}, {0, 0}});
    const LegalResults legal = Judge(test_case).outcomes(1U << 16);
    EXPECT_FALSE(legal.results.empty()) << address << ": " << legal.gap;
  }
}

TEST(Verdicts, ALoggedResultThatMayBeUndefinedProvesNothing) {
  const Case test_case =
      compute_case("dcl_uav_raw u0\ndcl_uav_structured u1, 4\ndcl_tgsm_raw g0, 4",
                   R"(imm_atomic_and r0.x, g0, l(0), l(2)
bfi r0.y, l(2), l(2), r0.x, l(0)
store_raw u0.x, r0.y, l(0)
store_structured u1.x, vThreadID.x, l(0), r0.x)",
                   1, 2, {{1, 1, 1, 1}, {0, 0}});
  EXPECT_EQ(check(test_case, observed({{0, 1, 1, 0}, {0, 0}})).verdict, Verdict::legal);
}

TEST(Verdicts, AnIndexThatTheCounterDidNotReturnMayNameAnyRecord) {
  Case test_case =
      compute_case("dcl_uav_structured u0, 4",
                   "imm_atomic_alloc r0.x, u0\nstore_structured u0.x, r0.x, l(0), l(8)\n"
                   "store_structured u0.x, l(0), l(0), l(9)",
                   1, 1, {{1, 2, 0}});
  test_case.bindings[0].counter = 2;
  EXPECT_EQ(check(test_case, observed({{1, 9, 8}})).verdict, Verdict::legal);
  EXPECT_EQ(check(test_case, observed({{1, 2, 8}})).verdict, Verdict::illegal);
}

TEST(Verdicts, ACounterWithoutOpcIsAnAppendViews) {
  const auto verdict = [](const char* declaration) {
    Case test_case = compute_case(
        declaration, "imm_atomic_alloc r0.x, u0\nstore_structured u0.x, r0.x, l(0), l(9)", 1, 1,
        {{1, 2, 3}});
    test_case.bindings[0].counter = 1;
    return check(test_case, observed({{9, 1, 77}})).verdict;
  };
  EXPECT_EQ(verdict("dcl_uav_structured u0, 4"), Verdict::legal);
  EXPECT_EQ(verdict("dcl_uav_structured_opc u0, 4"), Verdict::illegal);
}

}  // namespace
}  // namespace dxatom
