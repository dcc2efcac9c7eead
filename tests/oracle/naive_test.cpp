#include "tests/oracle/naive.h"

#include <gtest/gtest.h>

namespace dxatom::naive {
namespace {

// Sanitizers make each program some thirty times dearer.
#ifdef NDEBUG
constexpr int kPrograms = 4000;
#else
constexpr int kPrograms = 150;
#endif

Observation observation_of(const Words& result) {
  return observed({{result.begin(), result.begin() + 2}, {result.begin() + 2, result.end()}});
}

std::vector<Promise> words_of(const Prediction& prediction) {
  std::vector<Promise> words = prediction.resources[0].data;
  words.insert(words.end(), prediction.resources[1].data.begin(),
               prediction.resources[1].data.end());
  return words;
}

void expect_same_outcomes(const Litmus& test, const Judge& judge, const Results& expected) {
  const bool loads = std::any_of(test.operations.begin(), test.operations.end(),
                                 [](const Operation& each) { return each.kind == kLoad; });
  const LegalResults legal = judge.outcomes();
  ASSERT_EQ(legal.gap, "");
  std::map<Words, std::string> found;
  for (const LegalResult& result : legal.results) {
    Words words;
    for (const Promise& word : words_of(result.memory)) words.push_back(word.value.value_or(0xbad));
    found[words] = loads ? "" : result.schedules;
  }
  std::map<Words, std::string> wanted;
  for (const auto& [words, orders] : expected)
    wanted[words] = loads ? "" : std::to_string(orders.size());
  ASSERT_EQ(found, wanted);

  const std::vector<Promise> promises = words_of(judge.predict());
  for (size_t i = 0; i < promises.size(); ++i) {
    std::set<uint32_t> values;
    for (const auto& result : expected) values.insert(result.first[i]);
    ASSERT_EQ(promises[i].value,
              values.size() == 1 ? std::optional(*values.begin()) : std::nullopt);
  }
}

TEST(Naive, AgreesOnRandomPrograms) {
  std::mt19937 random(11);
  std::map<Verdict, int> verdicts;
  for (int round = 0; round < kPrograms; ++round) {
    const Litmus test = random_litmus(random);
    const Case test_case = case_of(test);
    SCOPED_TRACE(fmt::format("{} in {} groups:\n{}", round, test_case.launches[0][0],
                             dxbc::print(test_case.program)));
    const Results expected = Enumerator(test).results;
    const Judge judge(test_case, {.wants_order = round % 4 == 0});
    ASSERT_NO_FATAL_FAILURE(expect_same_outcomes(test, judge, expected));

    const auto any_result = [&] {
      return std::next(expected.begin(), static_cast<int>(random() % expected.size()))->first;
    };
    for (int trial = 0; trial < 8; ++trial) {
      // Words borrowed from other legal results make the hardest forgeries.
      Words result = any_result();
      for (int change = 0; change < trial / 2; ++change) {
        const size_t word = random() % result.size();
        result[word] = random() % 4 == 0 ? random() % 5 : any_result()[word];
      }
      const Judgement judgement = judge.check(observation_of(result));
      ASSERT_EQ(judgement.verdict, expected.contains(result) ? Verdict::legal : Verdict::illegal)
          << testing::PrintToString(result) << judgement.message;
      ++verdicts[judgement.verdict];
    }
  }
  EXPECT_GT(verdicts[Verdict::illegal], kPrograms / 2);
  EXPECT_GT(verdicts[Verdict::legal], kPrograms);
}

}  // namespace
}  // namespace dxatom::naive
