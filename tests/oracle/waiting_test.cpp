#include <gtest/gtest.h>

#include "oracle/check/explore/explore.h"
#include "oracle/check/read_log.h"
#include "tests/support/cases.h"
#include "tests/support/interleaver.h"
#include "tests/support/property.h"

namespace dxatom::waiting {
namespace {

constexpr double kNoTimeLimit = 1e6;

// Each leaves 3 * u0[1] + its thread's number in u0[1], as one atomic update.
const std::string kUpdate =
    "sync_uglobal\nld_raw r0.z, l(4), u0.xxxx\nimad r0.z, r0.z, l(3), vThreadID.x\n"
    "store_raw u0.x, l(4), r0.z\nsync_uglobal\n";
const std::string kUnlock = "imm_atomic_exch r1.x, u0, l(0), l(0)\n";
const std::string kExchange =
    "imad r0.y, r0.x, l(3), vThreadID.x\nimm_atomic_cmp_exch r0.z, u0, l(4), r0.x, r0.y\n"
    "ieq r0.w, r0.z, r0.x\nbreakc_nz r0.w\n";
const std::string kSpinLock =
    "loop\nimm_atomic_exch r0.x, u0, l(0), l(1)\nbreakc_z r0.x\nendloop\n" + kUpdate + kUnlock;
const std::string kLockInLoop =
    "mov r0.y, l(0)\nloop\nbreakc_nz r0.y\nimm_atomic_cmp_exch r1.x, u0, l(0), l(0), l(1)\nif_z "
    "r1.x\n" +
    kUpdate + kUnlock + "mov r0.y, l(-1)\nendif\nendloop";
const std::string kTicketLock =
    "imm_atomic_iadd r0.w, u0, l(8), l(1)\nloop\nld_raw r0.x, l(0), u0.xxxx\nieq r0.x, r0.x, "
    "r0.w\nbreakc_nz r0.x\nsync_uglobal\nendloop\n" +
    kUpdate + "atomic_iadd u0, l(0), l(1)";
const std::string kRetry =
    "ld_raw r0.x, l(4), u0.xxxx\nloop\n" + kExchange + "mov r0.x, r0.z\nsync_uglobal\nendloop";
const std::string kReload =
    "loop\nld_raw r0.x, l(4), u0.xxxx\n" + kExchange + "sync_uglobal\nendloop";
const std::array kLoops{kSpinLock, kLockInLoop, kTicketLock, kRetry, kReload};

Case on_three_words(const std::string& body, uint32_t threads) {
  return compute_case("dcl_uav_raw_glc u0", body, threads, 1, {{0, 0, 0}});
}

TEST(Waiting, FourThreadsAreSearchedWithLittleWork) {
  for (const std::string& body : kLoops) {
    const Case test_case = on_three_words(body, 4);
    const LegalResults legal = Judge(test_case, {.timeout = kNoTimeLimit}).outcomes(1U << 19);
    EXPECT_EQ(legal.gap, "") << body;
    EXPECT_EQ(legal.results.size(), 23U) << body;  // two of the 24 orders agree
  }
}

TEST(Waiting, ALoopMayRunAheadOfItsThreadsEarlierAccesses) {
  // Thread 1 waits for two flags, with a load pending whose result it needs only afterwards.
  const Case test_case = on_three_words(
      "if_z vThreadID.x\natomic_or u0, l(0), l(1)\nsync_uglobal\natomic_or u0, l(4), l(1)\nelse\n"
      "ld_raw r1.x, l(0), u0.xxxx\niadd r1.x, r1.x, l(5)\nloop\nimm_atomic_or r0.x, u0, l(0), "
      "l(0)\n"
      "imm_atomic_or r0.y, u0, l(4), l(0)\nand r0.x, r0.x, r0.y\nbreakc_nz r0.x\nendloop\n"
      "store_raw u0.x, l(8), r1.x\nendif",
      2);
  const LegalResults legal = Judge(test_case, {.timeout = kNoTimeLimit}).outcomes(1U << 16);
  EXPECT_EQ(legal.gap, "");
  EXPECT_EQ(legal.results.size(), 2U);
}

// It took minutes while checking the syncs was free.
TEST(Waiting, AllOfTheSearchCountsAsWork) {
  const Case test_case = compute_case(
      "dcl_uav_raw u0\ndcl_tgsm_raw g0, 4",
      "if_z vThreadID.x\nstore_raw g0.x, l(0), l(0)\nendif\nsync_g_t\natomic_iadd g0, l(0), "
      "vThreadID.x\n"
      "if_z vThreadID.x\nld_raw r0.x, l(0), g0.xxxx\natomic_iadd u0, l(0), r0.x\nendif",
      1, 64, {{0}});
  EXPECT_EQ(Judge(test_case, {.timeout = kNoTimeLimit}).outcomes(1U << 18).gap,
            "the search is too large");
}

/// A loop that is nearly a wait or a retry: it may also count, remember, move on or write.
Case random_loop(std::mt19937& random, uint32_t threads) {
  const auto any = [&](std::initializer_list<const char*> texts) -> std::string {
    return texts.begin()[random() % texts.size()];
  };
  const auto extra = [&] {
    return random() % 3 != 0
               ? std::string()
               : any({"iadd r2.x, r2.x, l(1)\nand r2.x, r2.x, l(3)\n", "mov r2.x, r0.x\n",
                      "or r2.x, r2.x, r0.z\n", "xor r2.y, r2.y, l(4)\n", "sync_uglobal\n",
                      "imm_atomic_or r2.x, u0, l(8), l(0)\n",
                      "imm_atomic_or r3.x, u0, l(8), vThreadID.x\n",
                      "ld_raw r3.xy, l(4), u0.yxxx\n",
                      "imm_atomic_exch r2.x, u0, l(8), vThreadID.x\n",
                      "ieq r3.x, r0.z, l(2)\nbreakc_nz r3.x\n"});
  };
  std::string body = "mov r0.xyzw, l(0, 0, 0, 0)\nmov r2.xy, l(0, 0, 0, 0)\n";
  body += any({"", "ld_raw r0.x, l(0), u0.xxxx\n", "imm_atomic_iadd r2.x, u0, l(8), l(1)\n"}) +
          "loop\n";
  body += extra();
  const bool retries = random() % 3 != 0;
  if (retries) {
    body += any({"", "", "ld_raw r0.x, r2.y, u0.xxxx\n"});
    body += any({"imad r0.y, r0.x, l(3), vThreadID.x\n", "xor r0.y, r0.x, l(1)\n",
                 "iadd r0.y, r0.x, l(1)\nand r0.y, r0.y, l(3)\n"});
    body +=
        "imm_atomic_cmp_exch r0.z, u0, r2.y, r0.x, r0.y\nieq r0.w, r0.z, r0.x\nbreakc_nz r0.w\n" +
        extra() + "mov r0.x, r0.z\n";
  } else {
    body += any({"imm_atomic_exch r0.z, u0, l(0), l(1)\n", "imm_atomic_or r0.z, u0, l(0), l(1)\n",
                 "imm_atomic_cmp_exch r0.z, u0, l(0), l(0), l(1)\n"});
    body += "breakc_z r0.z\n";
  }
  body += extra() + "endloop\n" + (retries ? "" : kUnlock);
  body += "imad r2.x, r0.x, l(16), r2.x\nstore_structured u1.x, vThreadID.x, l(0), r2.x";
  return compute_case("dcl_uav_raw_glc u0\ndcl_uav_structured u1, 4", body, threads, 1,
                      {{0, 0, 0}, Words(threads)});
}

RaceAnalysis brief_analysis(const Case& test_case) {
  return {{compile(test_case), test_case.launches, test_case.bindings}, kNoTimeLimit, 1U << 13};
}

TEST(Waiting, NoInterleavingIsLostWithTheIdleIterations) {
  uint32_t legal = 0;
  for_each_seed(100, [&](std::mt19937& random) {
    const Case test_case = random_loop(random, 2 + random() % 2);
    SCOPED_TRACE(dxbc::print(test_case.program));
    const RaceAnalysis analysis = brief_analysis(test_case);
    if (analysis.timed_out) return;  // it never ends
    for (int trial = 0; trial < 3; ++trial) {
      const Interleaver run(test_case, random);
      Budget budget(kNoTimeLimit, 1U << 13);
      try {
        if (!run.has_ended) continue;
        const Verdict verdict =
            explore::find_execution(analysis.bound, analysis.hazards, run.result, budget).verdict;
        EXPECT_NE(verdict, Verdict::illegal);
        legal += verdict == Verdict::legal ? 1 : 0;
      } catch (const LimitExceeded&) {  // a loop that counts has many states
      }
    }
  });
  EXPECT_GT(legal, 0U);
}

Judgement judged_with(const LoggedCase& logged, const Observation& result) {
  return Judge(logged.test_case, {.timeout = kNoTimeLimit, .log = logged.log, .work = 0})
      .check(result);
}

TEST(Waiting, ACompactedLogIsThatOfALegalExecution) {
  uint32_t legal = 0;
  for_each_seed(100, [&](std::mt19937& random) {
    Case test_case = random_loop(random, 3 + random() % 4);
    if (random() % 4 == 0) test_case.launches.insert(test_case.launches.begin(), {2, 1, 1});
    const LoggedCase logged = with_read_log(test_case).value();
    SCOPED_TRACE(dxbc::print(logged.compacting.program));
    const Interleaver run(logged.compacting, random);
    if (!run.has_ended || brief_analysis(test_case).timed_out) return;
    const Judgement judgement = judged_with(logged, run.result);
    EXPECT_TRUE(judgement.verdict != Verdict::illegal && !judgement.internal_error)
        << judgement.message;
    legal += judgement.verdict == Verdict::legal ? 1 : 0;
  });
  EXPECT_GT(legal, 0U);
}

TEST(Waiting, FailedIterationsDoNotFillTheLog) {
  std::mt19937 random(1);
  for (const std::string& body : kLoops) {
    const LoggedCase logged = with_read_log(on_three_words(body, 8)).value();
    const Interleaver run(logged.compacting, random);
    ASSERT_TRUE(run.has_ended) << body;
    const auto& log = run.result.back().data;
    for (size_t word = 0; word < log.size(); ++word)
      EXPECT_TRUE(word % logged.log.capacity < 3 || log[word] == 0U) << body << word;
  }
}

TEST(Waiting, TheLogServesPixelsLaunchesVectorsAndCounters) {
  Case test_case{
      .program = dxbc::assemble(
          "ps_5_0\ndcl_uav_raw_glc u1\ndcl_uav_structured_opc u2, 4\ndcl_output o0.xyzw\ndcl_temps "
          "1\n"
          "dcl_indexableTemp x0[1], 4\nimm_atomic_alloc x0[0].y, u2\nld_raw r0.xz, l(0), u1.yxxx\n"
          "imad r0.x, r0.x, l(7), r0.z\nimad r0.x, x0[0].y, l(5), r0.x\nimm_atomic_exch r0.y, u1, "
          "l(0), r0.x\n"
          "imm_atomic_iadd r0.y, u1, l(4), r0.y\nmov o0.xyzw, l(0, 0, 0, 0)\nret"),
      .launches = {{3, 3, 1}, {5, 2, 1}},
      .bindings = {{{SlotKind::uav, 1}, {1, 2}},
                   {.slot = {SlotKind::uav, 2}, .data = {0}, .counter = 0}}};
  const LoggedCase logged = with_read_log(test_case).value();
  EXPECT_EQ(logged.log.slot.number, 3U);
  std::mt19937 random(1);
  Observation result = Interleaver(logged.compacting, random).result;
  EXPECT_EQ(judged_with(logged, result).verdict, Verdict::legal);
  result[0].data[1] = *result[0].data[1] + 1;
  EXPECT_EQ(judged_with(logged, result).verdict, Verdict::illegal);
}

}  // namespace
}  // namespace dxatom::waiting
