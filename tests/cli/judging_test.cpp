#include "tests/support/shell.h"

namespace dxatom {
namespace {

using Judging = InShell;

TEST_F(Judging, OutcomesAndOrdersAreListed) {
  ASSERT_EQ(dxatom(R"(outcomes "$SOURCE/corpus/litmus/no_fence.toml" --json)"), 0) << err;
  EXPECT_EQ(report()["outcomes"].size(), 4U);
  EXPECT_EQ(report()["schedules"], "4");
  write("seen.json", report()["outcomes"][0].dump().replace(0, 1, R"({"format": 1,)"));
  ASSERT_EQ(dxatom(R"(check "$SOURCE/corpus/litmus/no_fence.toml" seen.json --order --json)"), 0)
      << err;
  EXPECT_EQ(report()["order"].size(), 4U);
}

TEST_F(Judging, AWaitThatNeedsForwardProgressIsNotHeldAgainstATarget) {
  write("lock.toml", R"(format = 1
shader = """
cs_5_0
dcl_uav_raw_glc u0
dcl_temps 1
dcl_thread_group 4, 1, 1
loop
  imm_atomic_exch r0.x, u0, l(0), l(1)
  breakc_z r0.x
endloop
sync_uglobal
ld_raw r0.x, l(4), u0.xxxx
iadd r0.x, r0.x, l(1)
store_raw u0.x, l(4), r0.x
sync_uglobal
imm_atomic_exch r0.x, u0, l(0), l(0)
ret
"""
[u0]
words = 2
)");
  ASSERT_EQ(dxatom("run lock.toml"), 0) << err;
  EXPECT_NE(err.find("warning: line 6: this loop waits"), std::string::npos) << err;
  EXPECT_EQ(dxatom("diff lock.toml --target vulkan:llvmpipe --json"), 3) << out << err;
  const nlohmann::json result = report()["results"][0];
  EXPECT_EQ(result["warnings"][0]["kind"], "forward_progress");
  EXPECT_EQ(result["failure"]["verdict"], "illegal");
}

TEST_F(Judging, RepeatedRunsAreCountedBesideEachLegalResult) {
  ASSERT_EQ(dxatom(R"(diff "$SOURCE/corpus/litmus/fence_uglobal.toml" --repeat 50 --json)"), 0)
      << err;
  const nlohmann::json result = report()["results"][0];
  int runs = 0;
  for (const auto& bar : result["histogram"]) runs += bar.value("count", 0);
  EXPECT_EQ(runs, 50);
  EXPECT_EQ(result["histogram"].size(), 3U);
  EXPECT_EQ(result["allowed"], 3);
}

TEST_F(Judging, ALogMakesALargeRaceOnADriverDecidable) {
  std::string text = contents(DXATOM_SOURCE_DIR "/corpus/schedules/retry_loop.toml");
  text.replace(text.find("iadd r0.y, r0.x,"), 16, "imad r0.y, r0.x, l(3),");
  text.replace(text.find("3, 1, 1"), 7, "8, 1, 1");
  text.replace(text.find("dcl_uav_raw"), 11, "dcl_uav_raw_glc");
  write("race.toml", "dispatch = [300, 1, 1]\n" + text);
  EXPECT_EQ(dxatom("diff race.toml --log --timeout 3600"), 0) << out << err;
  std::filesystem::copy(DXATOM_SOURCE_DIR "/tests/release/inputs/large_race.toml", "sum.toml");
  const std::string faulty =
      R"(diff sum.toml --target vulkan --translator '"$BIN/dxatom-faulty" iadd-returns-new {in} {out}')";
  EXPECT_EQ(dxatom(faulty + " --log --timeout 3600"), 1) << out << err;
  EXPECT_EQ(dxatom(faulty + " --log --no-log"), 2) << out << err;
}

TEST_F(Judging, EveryTheoremIsProvedAndCvc5Agrees) {
  ASSERT_EQ(dxatom("prove --json --smt2 queries --timeout 3600"), 0) << out << err;
  const size_t theorems = report()["theorems"].size();
  // cvc5 holds its answer against the one that each query states. All of them take it minutes.
  const size_t stride = std::getenv("DXATOM_LONG_TESTS") != nullptr ? 1 : 4;
  ASSERT_EQ(shell(fmt::format(R"sh(find queries -name '*.smt2' | sort | awk 'NR % {} == 0' |
                                   xargs -n 1 -P "$(nproc)" cvc5)sh",
                              stride)),
            0)
      << err;
  EXPECT_EQ(std::count(out.begin(), out.end(), '\n'), theorems / stride);
  EXPECT_EQ(out.find("unknown"), std::string::npos);
  EXPECT_GT(theorems, 250U);
}

TEST_F(Judging, ACounterexampleIsACaseThatRuns) {
  const std::string both =
      R"(equiv "$SOURCE/corpus/rewrites/umax.asm" "$SOURCE/corpus/rewrites/umax_by_load_and_store.asm")";
  EXPECT_EQ(dxatom(both), 0) << err;
  ASSERT_EQ(dxatom(both + " --groups 2,1,1"), 1) << err;
  ASSERT_EQ(dxatom("outcomes counterexample.toml --json"), 0) << err;
  EXPECT_GT(report()["outcomes"].size(), 1U);
  EXPECT_EQ(dxatom(both + " --groups 2,1,1 --timeout 0.00001"), 3);
}

}  // namespace
}  // namespace dxatom
