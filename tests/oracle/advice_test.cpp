#include <gtest/gtest.h>

#include "tests/support/cases.h"

namespace dxatom {
namespace {

using Found = std::vector<std::tuple<Warning::Kind, uint32_t, uint32_t>>;
constexpr auto kRace = Warning::Kind::data_race, kProgress = Warning::Kind::forward_progress;

/// Lines count from the start of the body. r7.x is the thread's place in its group of four.
Found warned(const std::string& body, uint32_t groups = 1, const std::string& coherence = "_glc",
             const std::string& says = "") {
  const Case test_case = compute_case(
      fmt::format("dcl_uav_structured{} u0, 4\ndcl_tgsm_structured g0, 4, 4", coherence),
      "and r7.x, vThreadID.x, l(3)\n" + body, groups, 4, {Words(16)});
  constexpr uint32_t kBefore = 7;
  Found found;
  for (const Warning& each : Judge(test_case, {.timeout = 1e6}).advice().warnings) {
    found.emplace_back(each.kind, each.line - kBefore,
                       each.other_line == 0 ? 0 : each.other_line - kBefore);
    EXPECT_NE(each.message.find(says), std::string::npos) << each.message;
  }
  return found;
}

std::string exchange_through(const std::string& memory, const std::string& sync) {
  return fmt::format(
      "store_structured {0}.x, r7.x, l(0), vThreadID.x\n{1}\nxor r0.x, r7.x, l(1)\n"
      "ld_structured r0.x, r0.x, l(0), {0}.xxxx\niadd r0.y, r7.x, l(8)\nstore_structured u0.x, "
      "r0.y, l(0), r0.x",
      memory, sync);
}

TEST(Advice, ARaceNamesBothLinesAndTheBarrierThatIsMissing) {
  EXPECT_EQ(warned(exchange_through("g0", "sync_g_t")), Found{});
  EXPECT_EQ(warned(exchange_through("u0", "sync_ugroup_t")), Found{});
  for (const char* weaker : {"nop", "sync_g_t", "sync_uglobal"})
    EXPECT_EQ(warned(exchange_through("u0", weaker), 1, "", "sync_ugroup_t"),
              (Found{{kRace, 4, 1}}));
  EXPECT_EQ(warned(exchange_through("g0", "sync_ugroup_t"), 1, "", "sync_g_t"),
            (Found{{kRace, 4, 1}}));
}

TEST(Advice, StoresRaceOnlyIfTheyDiffer) {
  EXPECT_EQ(warned("store_structured u0.x, l(0), l(0), l(1)", 2), Found{});
  EXPECT_EQ(warned("store_structured u0.x, l(0), l(0), vThreadID.x", 2), (Found{{kRace, 1, 1}}));
}

TEST(Advice, ALoadIsExcusedOnlyByAnAtomicOnItsOwnWord) {
  const std::string load =
      "atomic_iadd u0, l(0, 0, 0, 0), l(1)\nld_structured r0.x, l(0), l(0), u0.xxxx\n";
  EXPECT_EQ(warned(load + "atomic_umax u0, l(0, 0, 0, 0), r0.x"), Found{});
  EXPECT_EQ(warned(load + "atomic_umax u0, l(1, 0, 0, 0), r0.x"), (Found{{kRace, 2, 1}}));
}

TEST(Advice, AFlagMayBeTestedButACounterNotResetWhileOthersAdd) {
  EXPECT_EQ(warned("ld_structured r0.x, l(0), l(0), u0.xxxx\nif_z r0.x\nstore_structured u0.x, "
                   "l(0), l(0), l(1)\nendif"),
            Found{});
  EXPECT_EQ(warned("sync_uglobal\nif_z vThreadID.x\nstore_structured u0.x, l(0), l(0), "
                   "l(0)\nendif\natomic_iadd u0, l(0, 0, 0, 0), l(1)",
                   2),
            (Found{{kRace, 3, 5}}));
}

TEST(Advice, TheLastToArriveMayResetTheCounter) {
  EXPECT_EQ(warned("imm_atomic_iadd r0.x, u0, l(0, 0, 0, 0), l(1)\nieq r0.x, r0.x, l(7)\nif_nz "
                   "r0.x\nstore_structured u0.x, l(0), l(0), l(0)\nendif",
                   2),
            Found{});
}

std::string section(const std::string& fence) {
  return fmt::format(
      "ld_structured r0.x, l(1), l(0), u0.xxxx\niadd r0.x, r0.x, l(1)\nstore_structured u0.x, "
      "l(1), l(0), r0.x\n"
      "{}\nimm_atomic_exch r1.y, u0, l(0, 0, 0, 0), l(0)\n",
      fence);
}

std::string lock_within_loop(const std::string& fence) {
  return "loop\nimm_atomic_exch r1.x, u0, l(0, 0, 0, 0), l(1)\nif_z r1.x\nsync_uglobal\n" +
         section(fence) + "break\nendif\nendloop";
}

TEST(Advice, ALockNeedsItsFenceAndCoherence) {
  EXPECT_EQ(warned(lock_within_loop("sync_uglobal"), 2), Found{});
  EXPECT_EQ(warned(lock_within_loop("sync_ugroup"), 1, ""), Found{});
  EXPECT_EQ(warned(lock_within_loop("sync_ugroup"), 2, "_glc", "sync_uglobal"),
            (Found{{kRace, 5, 7}, {kRace, 7, 7}}));
  EXPECT_EQ(warned(lock_within_loop("sync_uglobal"), 2, "", "globallycoherent"),
            (Found{{kRace, 5, 7}}));
}

TEST(Advice, WaitingNeedsForwardProgress) {
  const std::string lock =
      "loop\nimm_atomic_exch r1.x, u0, l(0, 0, 0, 0), l(1)\nbreakc_z "
      "r1.x\nendloop\nsync_uglobal\n" +
      section("sync_uglobal");
  EXPECT_EQ(warned(lock, 1, "_glc", "lockstep"), (Found{{kProgress, 2, 0}}));
  EXPECT_EQ(warned("if_z r7.x\n" + lock + "endif", 3), Found{});
  EXPECT_EQ(warned("atomic_iadd u0, l(0, 0, 0, 0), l(1)\nloop\nld_structured r0.x, l(0), l(0), "
                   "u0.xxxx\nieq r0.x, r0.x, l(8)\nbreakc_nz r0.x\nendloop",
                   2, "_glc", "need not have started"),
            (Found{{kProgress, 3, 0}}));
}

TEST(Advice, AWaitIsFoundInALargeDispatchAndWhereNothingIsRead) {
  const std::string arrive = "if_z r7.x\nimm_atomic_iadd r0.x, u0, l(0, 0, 0, 0), l(1)\nloop\n";
  const std::string leave = "ieq r0.y, r0.x, l(3000)\nbreakc_nz r0.y\nendloop\nendif";
  EXPECT_EQ(warned(arrive + "imm_atomic_or r0.x, u0, l(0, 0, 0, 0), l(0)\n" + leave, 3000, "_glc",
                   "need not have started"),
            (Found{{kProgress, 4, 0}}));
  EXPECT_EQ(warned(arrive + leave, 2, "_glc", "reads no memory"), (Found{{kProgress, 6, 0}}));
}

TEST(Advice, AWholeGroupMayWaitInALoopWithBarriers) {
  // One thread polls, and tells the others through a g# that it clears in each iteration.
  const auto polling = [](uint32_t arrivals) {
    return fmt::format(
        "if_z r7.x\natomic_iadd u0, l(0, 0, 0, 0), l(1)\nendif\nloop\nif_z r7.x\n"
        "store_structured g0.x, l(0), l(0), l(0)\nimm_atomic_or r0.x, u0, l(0, 0, 0, 0), l(0)\n"
        "store_structured g0.x, l(0), l(0), r0.x\nendif\nsync_g_t\n"
        "ld_structured r0.x, l(0), l(0), g0.xxxx\nsync_g_t\nuge r0.x, r0.x, l({})\nbreakc_nz "
        "r0.x\nendloop",
        arrivals);
  };
  EXPECT_EQ(warned(polling(1), 3), Found{});
  EXPECT_EQ(warned(polling(3), 3, "_glc", "need not have started"), (Found{{kProgress, 7, 0}}));
  EXPECT_EQ(warned(polling(4), 3, "_glc", "never comes"), (Found{{kProgress, 7, 0}}));
}

TEST(Advice, ALoopThatCountsInInexactFloatsDoesNotWait) {
  const std::string loop =
      "mov r0.x, l(0)\nloop\nge r0.y, r0.x, l(9.95)\nbreakc_nz r0.y\n{}\nadd r0.x, r0.x, "
      "l(0.1)\nendloop\nimm_atomic_exch r0.x, u0, l(0), vThreadID.x";
  for (const char* sync : {"sync_g_t", ""}) {
    const Case test_case = compute_case("dcl_globalFlags refactoringAllowed\ndcl_uav_raw u0",
                                        fmt::format(fmt::runtime(loop), sync), 2, 4, {Words(1)});
    EXPECT_FALSE(Judge(test_case, {.timeout = 1e6}).advice().waits);
  }
}

TEST(Advice, ALoadThatIsThrownAwayDoesNotRace) {
  const auto flattened = [](uint32_t readers, const std::string& choice) {
    return fmt::format(
        "ult r0.y, r7.x, l({})\nld_structured r0.x, l(0), l(0), u0.xxxx\niadd r0.x, r0.x, "
        "l(1)\n{}\n"
        "store_structured u0.x, r7.x, l(0), r0.x",
        readers, choice);
  };
  for (const char* choice : {"and r0.x, r0.x, r0.y", "movc r0.x, r0.y, r0.x, r7.x"}) {
    EXPECT_EQ(warned(flattened(1, choice)), Found{});
    EXPECT_EQ(warned(flattened(2, choice)), (Found{{kRace, 2, 5}}));
  }
  EXPECT_EQ(warned(flattened(1, "movc r0.x, r0.y, r7.x, r0.x")), (Found{{kRace, 2, 5}}));
}

TEST(Advice, UndefinedResultsAndDivergentBarriersAreWarnedOf) {
  EXPECT_EQ(
      warned("ld_structured r0.x, l(0), l(0), g0.xxxx\nstore_structured u0.x, r7.x, l(0), r0.x"),
      (Found{{Warning::Kind::undefined, 1, 0}}));
  const Found divergent{{Warning::Kind::divergent_barrier, 3, 0}};
  EXPECT_EQ(warned("mov r0.x, r7.x\nif_z r0.x\nsync_g_t\nendif"), divergent);
  EXPECT_EQ(warned("imm_atomic_iadd r0.x, u0, l(0, 0, 0, 0), l(1)\nif_z r0.x\nsync_g_t\nendif"),
            divergent);
}

}  // namespace
}  // namespace dxatom
