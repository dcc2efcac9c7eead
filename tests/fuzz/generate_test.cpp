#include <gtest/gtest.h>

#include "fuzz/generate/random.h"
#include "fuzz/report/statistics.h"
#include "model/dxbc/text/text.h"
#include "oracle/check/judge.h"
#include "oracle/check/undefined_behaviour.h"

namespace dxatom {
namespace {

constexpr double kNoTimeout = 1e9;

TEST(Generator, ReachesEverythingWithValidCasesThatStayDefined) {
  Random random(3);
  Statistics statistics{.stages = GeneratorOptions().stages};
  Genome genome = Genome::from_bytes({});
  size_t words = 0;
  size_t undefined = 0;
  for (int round = 0; round < 30000 && (round % 500 != 0 || !coverage_of(statistics).holes.empty());
       ++round) {
    genome = round % 8 == 7 ? crossover(genome, mutate(genome, random.bits()), random.bits())
                            : mutate(genome, random.bits());
    const Batch batch = generate(genome, {}, 1);
    const Case& test_case = batch.cases[0];
    statistics.add(batch, 1);
    if (round >= 2000) continue;
    const UndefinedBehaviour found = undefined_behaviour_of(test_case, kNoTimeout);
    ASSERT_TRUE(found.is_within({{{Reason::out_of_bounds, 0}}, true}))
        << dxbc::print(test_case.program);
    for (const ExpectedResource& resource : Judge(test_case).quick_prediction().resources) {
      words += resource.data.size();
      for (const ExpectedWord& word : resource.data) undefined += is_undefined(word.reason) ? 1 : 0;
    }
  }
  EXPECT_EQ(coverage_of(statistics).holes, std::vector<std::string>());
  EXPECT_LT(undefined, words / 10);
}

TEST(Generator, MakesWildWritesOnlyIfAskedTo) {
  Genome genome = Genome::from_bytes({});
  int risky = 0;
  for (uint32_t seed = 0; seed < 300; ++seed) {
    genome = mutate(genome, seed);
    risky +=
        undefined_behaviour_of(generate(genome, {.risky = true}, 1).cases[0], kNoTimeout).clobbers
            ? 1
            : 0;
    ASSERT_FALSE(
        undefined_behaviour_of(generate(genome, {.checks_bounds = false}, 1).cases[0], kNoTimeout)
            .leaves_bounds);
  }
  EXPECT_GT(risky, 5);
}

}  // namespace
}  // namespace dxatom
