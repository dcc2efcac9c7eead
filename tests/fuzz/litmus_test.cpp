#include <gtest/gtest.h>

#include "fuzz/campaign/litmus_judge.h"
#include "fuzz/campaign/triager.h"
#include "tests/support/property.h"
#include "tests/support/serial_result.h"
#include "tests/support/shell.h"

namespace dxatom {
namespace {

const GeneratorOptions kFewInstances{.threads = 1024};

Batch litmus_named(std::string_view name) {
  for (uint32_t seed = 0;; ++seed) {
    Batch batch = generate(fresh(Family::litmus, seed), kFewInstances, 1);
    if (batch.litmus->name == name) return batch;
  }
}

// Were a role dealt an instance twice, another instance would lack that role's writes.
TEST(LitmusInstances, ThreadsInTurnLeaveEachInstanceSequentiallyConsistent) {
  for_each_seed(100, [](std::mt19937& random) {
    const Batch batch = generate(fresh(Family::litmus, random()), kFewInstances, 1);
    SCOPED_TRACE(batch.litmus->name);
    for (const ThreadOrder order : {ThreadOrder::ascending, ThreadOrder::descending}) {
      LitmusCounts counts;
      const Failure worst =
          LitmusJudge(*batch.litmus, {}).check(serial_result(batch.cases[0], order), counts);
      EXPECT_EQ(worst.judgement.verdict, Verdict::legal) << worst.judgement.message;
      EXPECT_GT(worst.judgement.judged, 1U);
      EXPECT_EQ(counts.instances, batch.litmus->instances);
      EXPECT_TRUE(counts.weak.empty());
    }
  });
}

/// Has three instances read these two values.
std::pair<Judgement, LitmusCounts> with_reads(std::string_view name, uint32_t first,
                                              uint32_t second) {
  const Batch batch = litmus_named(name);
  Observation observed = serial_result(batch.cases[0]);
  for (const uint32_t instance : {0U, 17U, batch.litmus->instances - 1}) {
    observed[1].data[instance] = first;
    observed[1].data[batch.litmus->instances + instance] = second;
  }
  LitmusCounts counts;
  const Judgement judgement = LitmusJudge(*batch.litmus, {}).check(observed, counts).judgement;
  return {judgement, counts};
}

TEST(LitmusInstances, WeakResultsAreCountedAndAFenceForbidsThem) {
  using Weak = std::map<std::string, uint64_t>;
  const auto [unfenced, counts] = with_reads("MP device plain unfenced", 1, 0);
  EXPECT_EQ(unfenced.verdict, Verdict::legal);
  EXPECT_EQ(counts.weak, (Weak{{"x=1 y=1 read=1,0", 3}}));
  for (const char* name :
       {"MP device plain fenced", "MP group atomic fenced", "MP shared plain fenced"}) {
    const Judgement fenced = with_reads(name, 1, 0).first;
    EXPECT_EQ(fenced.verdict, Verdict::illegal) << name;
    EXPECT_EQ(fenced.disputed, "");
  }
  EXPECT_EQ(with_reads("SB device plain fenced", 0, 0).first.disputed, kAcquireRelease);
}

using LitmusCampaign = InShell;

// A dispatch of no groups stands for a driver that loses instances only when there are many.
TEST_F(LitmusCampaign, AnInstanceThatFailsOnlyAmongTheOthersIsFiledWithItsDispatch) {
  const Batch batch = litmus_named("MP device plain fenced");
  LitmusDispatch dispatch{*batch.litmus, batch.cases[0], fresh(Family::litmus, 1)};
  dispatch.test_case.launches = {{0, 1, 1}};
  LitmusCounts counts;
  Failure instance =
      LitmusJudge(dispatch.test, {}).check(serial_result(dispatch.test_case), counts);
  ASSERT_EQ(instance.judgement.verdict, Verdict::illegal);
  const Settings settings{.out = "c"};
  Triager triager(settings, {}, [] { return false; });
  triager.submit({std::move(instance), false, dispatch});
  triager.wait();

  const Json findings = Store("c").findings();
  ASSERT_EQ(findings.size(), 1U);
  EXPECT_EQ(findings[0]["cause"], "litmus_device");
  EXPECT_TRUE(has(findings[0].value("message", ""), "litmus test MP device plain fenced"));
  std::filesystem::current_path(std::filesystem::path(findings[0].value("case", "")).parent_path());
  EXPECT_EQ(dxatom("check case.toml observed.json"), 1) << err;
  EXPECT_EQ(dxatom("diff case.toml"), 0) << out;
  EXPECT_EQ(dxatom("run dispatch.toml"), 0) << err;
  EXPECT_TRUE(contents("input").starts_with("dxatom"));
}

}  // namespace
}  // namespace dxatom
