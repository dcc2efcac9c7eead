#include <gtest/gtest.h>

#include "oracle/check/linearize/linearize.h"
#include "oracle/check/symbolic/symbolic.h"
#include "tests/support/property.h"
#include "tests/support/random_program.h"
#include "tests/support/settled.h"

namespace dxatom::plain {
namespace {

constexpr double kNoTimeLimit = 1e6;

void expect_agrees(const Prediction& prediction, const Observation& result) {
  for (size_t view = 0; view < result.size(); ++view) {
    const auto& [slot, data, counter] = prediction.resources[view];
    for (size_t i = 0; i < data.size(); ++i)
      EXPECT_TRUE(!data[i].value || data[i].value == result[view].data[i])
          << slot.name() << '[' << i << ']';
    EXPECT_TRUE(!counter || !counter->value || counter->value == result[view].counter);
  }
}

TEST(Interleaving, NoResultIsIllegalOrContradictsRun) {
  std::map<Verdict, int> real, forged;
  for_each_seed(1000, [&](std::mt19937& random) {
    Program program = Generator(random, 2 + random() % 3).program;
    program.launches = random() % 6 == 0 ? 2 : 1;
    const Case test_case = case_of(program);
    SCOPED_TRACE(fmt::format("{} launches of {} groups:\n{}", program.launches, program.groups,
                             dxbc::print(test_case.program)));
    const CheckOptions options{.timeout = kNoTimeLimit, .work = 1U << 12};
    const Judge judge(test_case, options);
    const RaceAnalysis analysis({judge.shader(), test_case.launches, test_case.bindings},
                                kNoTimeLimit);
    const Prediction prediction = judge.predict();
    for (int run = 0; run < 4; ++run) {
      Observation result = Interpreter(program, random).result();
      SCOPED_TRACE(
          testing::PrintToString(std::tie(result[0].data, result[1].data, result[2].data)));
      expect_agrees(prediction, result);
      // Alone too, since the portfolio would overrule it.
      const Judgement alone = linearize::judge(analysis.bound, analysis, {analysis.bound, result},
                                               options, Budget(kNoTimeLimit));
      EXPECT_NE(alone.verdict, Verdict::illegal) << alone.message;
      const Judgement judgement = judge.check(result);
      EXPECT_TRUE(judgement.verdict != Verdict::illegal && !judgement.internal_error)
          << judgement.message;
      ++real[judgement.verdict];

      auto& words = result[random() % 3].data;
      words[random() % kWords] = random() % 5;
      const Judgement changed = judge.check(result);
      EXPECT_FALSE(changed.internal_error) << changed.message << testing::PrintToString(words);
      ++forged[changed.verdict];
    }
  });
  EXPECT_GT(real[Verdict::legal], 5 * real[Verdict::undecided]);
  EXPECT_GT(forged[Verdict::illegal], forged[Verdict::legal]);
}

TEST(Interleaving, MostResultsOfManyThreadsAreExplained) {
  std::map<Verdict, int> verdicts;
  for_each_seed(30, [&](std::mt19937& random) {
    Program program = large_program(random);
    program.launches = random() % 6 == 0 ? 2 : 1;
    const Case test_case = case_of(program);
    const Judgement judgement =
        Judge(test_case, {.timeout = kNoTimeLimit, .wants_order = true, .work = 1U << 18})
            .check(Interpreter(program, random).result());
    EXPECT_TRUE(judgement.verdict != Verdict::illegal && !judgement.internal_error)
        << judgement.message << dxbc::print(test_case.program);
    ++verdicts[judgement.verdict];
  });
  EXPECT_GE(verdicts[Verdict::legal], verdicts[Verdict::undecided]);
}

TEST(Interleaving, NoResultIsRefutedSymbolically) {
  int refuted = 0, forged = 0;
  for_each_seed(300, [&](std::mt19937& random) {
    Program program = Generator(random, 2 + random() % 5).program;
    program.launches = random() % 6 == 0 ? 2 : 1;
    program.group_size *= 1 + random() % 2;
    program.groups += random() % 2;
    const Case test_case = case_of(program);
    SCOPED_TRACE(fmt::format("{} launches of {} groups:\n{}", program.launches, program.groups,
                             dxbc::print(test_case.program)));
    const RaceAnalysis analysis({compile(test_case), test_case.launches, test_case.bindings},
                                kNoTimeLimit);
    Budget budget(kNoTimeLimit);
    const std::optional<symbolic::Settled> settled = symbolic::settled_words(analysis, budget);
    for (int run = 0; run < 3; ++run, ++forged) {
      Observation result = Interpreter(program, random).result();
      const ObservedMemory observed(analysis.bound, result);
      const symbolic::Unrolling unrolling =
          run == 0 ? symbolic::Unrolling{0, 0, 0, 3} : symbolic::Unrolling();
      const std::optional<Judgement> refutation =
          symbolic::infer(analysis, observed, budget, unrolling).refutation;
      EXPECT_FALSE(refutation) << refutation->message;
      EXPECT_TRUE(fits(settled, observed));
      result[random() % 3].data[random() % kWords] = 5 + random() % 5;
      refuted += symbolic::infer(analysis, observed, budget).refutation ? 1 : 0;
    }
  });
  EXPECT_GT(refuted, forged / 2);
}

}  // namespace
}  // namespace dxatom::plain
