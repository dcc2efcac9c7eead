#include "fuzz/driver/conformance.h"

#include <gtest/gtest.h>

#include "tests/support/shell.h"

namespace dxatom {
namespace {

class SecondRun : public InShell {
 protected:
  /// Only a hash of what the exchanges returned is kept, so nothing but a log shows their order. It
  /// is no serial one, since lavapipe runs neighbouring threads in lockstep.
  void SetUp() override {
    InShell::SetUp();
    write("chain.toml", R"(format = 1
dispatch = [[33, 1, 1], [2, 1, 1]]
shader = """
cs_5_0
dcl_uav_raw u0
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 64, 1, 1
imad r0.x, vThreadID.x, l(7919), l(1)
imm_atomic_exch r0.y, u0, l(0), r0.x
imad r0.x, r0.y, l(31), r0.x
imm_atomic_exch r0.y, u0, l(0), r0.x
imul null, r0.y, r0.y, r0.x
atomic_xor u0, l(4), r0.y
ret
"""
[u0]
words = 2
)");
  }

  [[nodiscard]] CaseResult result() const { return run_conformance(options).targets[0].results[0]; }

  ConformanceOptions options{.cases = {"chain.toml"},
                             .targets = {"vulkan:llvmpipe"},
                             .judging = {.timeout = 1e6, .work = 0},
                             .save = "seen"};
};

TEST_F(SecondRun, ALegalOneLeavesTheFirstResultUndecided) {
  const CaseResult second = result();
  EXPECT_EQ(second.status, CaseStatus::legal) << second.note;
  EXPECT_TRUE(has(second.note, "the first run's result remains undecided"));
  EXPECT_EQ(second.judged, 2U);
  EXPECT_EQ(second.json["logged"], true);
  EXPECT_EQ(second.json["first_run"]["verdict"], "undecided");
  EXPECT_EQ(second.json["first_run"]["saved"][0], "seen/chain.vulkan-llvmpipe.json");
  EXPECT_EQ(second.json["saved"][0], "seen/chain.vulkan-llvmpipe-logged.json");

  options.no_log = true;
  const CaseResult only = result();
  EXPECT_EQ(only.status, CaseStatus::undecided);
  EXPECT_EQ(only.json["logged"], false);
}

TEST_F(SecondRun, ItFindsASeededFaultAndCountsResultsWithoutTheLog) {
  options.runner.translator = R"("$BIN/dxatom-faulty" exch-returns-its-value {in} {out})";
  options.repeat = 2;
  const CaseResult second = result();
  EXPECT_EQ(second.status, CaseStatus::illegal) << second.note;
  EXPECT_EQ(second.json["logged"], true);
  EXPECT_EQ(second.json["histogram"][0]["resources"].size(), 1U);
}

}  // namespace
}  // namespace dxatom
