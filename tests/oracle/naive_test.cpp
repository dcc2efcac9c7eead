#include "tests/oracle/naive.h"

#include <gtest/gtest.h>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/linearize/linearize.h"
#include "oracle/check/schedule/search.h"
#include "oracle/check/symbolic/symbolic.h"
#include "oracle/check/violation.h"
#include "oracle/check/witnesses.h"
#include "tests/support/property.h"

namespace dxatom::naive {
namespace {

constexpr double kNoTimeLimit = 1e6;

std::vector<ExpectedWord> words_of(const Prediction& prediction) {
  const ExpectedWords& first = prediction.resources[0].data;
  std::vector<ExpectedWord> words(first.begin(), first.end());
  words.push_back(*prediction.resources[2].counter);
  words.insert(words.end(), prediction.resources[1].data.begin(),
               prediction.resources[1].data.end());
  return words;
}

bool has(const Litmus& test, bool (*holds)(const Operation&)) {
  return std::ranges::any_of(test.operations, holds);
}

/// A litmus program with what the enumerator says of it.
class Subject {
 public:
  explicit Subject(Litmus litmus) : test(std::move(litmus)) {}

  [[nodiscard]] std::string text() const {
    return fmt::format("{} groups:\n{}", test_case.launches[0][0], dxbc::print(test_case.program));
  }

  /// Undefined words get garbage, and tainted ones are left out.
  [[nodiscard]] Observation observe(const Words& result) const {
    std::vector<std::optional<uint32_t>> words(result.begin(), result.end());
    for (const size_t place : allowed.tainted) words[place].reset();
    for (const size_t place : allowed.undefined) words[place] = 0xbad0 + place;
    return observation_of(words);
  }

  /// Words borrowed from other legal results make the hardest forgeries.
  Words forge(int changes, std::mt19937& random) const {
    const auto any = [&] {
      return std::next(weak.begin(), static_cast<int>(random() % weak.size()))->first;
    };
    Words result = any();
    for (int change = 0; change < changes; ++change) {
      const size_t place = random() % result.size();
      if (!allowed.undefined.contains(place) && !allowed.tainted.contains(place))
        result[place] = random() % 4 == 0 ? random() % 5 : any()[place];
    }
    return result;
  }

  Litmus test;
  Case test_case = case_of(test);
  Enumerator allowed{test};
  Results sure = has(test, [](const Operation& each) { return each.mentions >= 0; })
                     ? Enumerator(test, {.folds = false}).results
                     : allowed.results;
  Results weak = has(test, [](const Operation& each) { return each.fence != kNoFence; })
                     ? Enumerator(test, {.acquire_release = true}).results
                     : allowed.results;
};

void expect_same_outcomes(const Subject& subject, const Judge& judge) {
  const bool loads = has(subject.test, [](const Operation& each) { return each.kind == kLoad; });
  const LegalResults legal = judge.outcomes();
  EXPECT_TRUE(!legal.gap.empty() || subject.sure.size() == subject.allowed.results.size());
  std::map<Words, std::string> found, wanted;
  for (const LegalResult& result : legal.results) {
    Words words;
    for (const ExpectedWord& word : words_of(result.memory))
      words.push_back(word.value.value_or(0xbad));
    found[words] = loads ? "" : result.schedules;
  }
  for (const auto& [words, orders] : subject.sure)
    wanted[words] = loads ? "" : std::to_string(orders.size());
  EXPECT_EQ(found, wanted);

  const std::vector<ExpectedWord> predicted = words_of(judge.predict());
  for (size_t i = 0; i < predicted.size(); ++i) {
    std::set<uint32_t> values;
    for (const auto& result : subject.allowed.results) values.insert(result.first[i]);
    if (predicted[i].value || legal.gap.empty()) {
      EXPECT_EQ(predicted[i].value,
                values.size() == 1 ? std::optional(*values.begin()) : std::nullopt)
          << i;
    }
  }
}

TEST(Naive, TheJudgeAgreesOnRandomPrograms) {
  std::map<Verdict, int> verdicts;
  for_each_seed(2500, [&](std::mt19937& random) {
    const Subject subject(random_litmus(random));
    SCOPED_TRACE(subject.text());
    const Judge judge(subject.test_case,
                      {.timeout = kNoTimeLimit, .wants_order = random() % 4 == 0});
    if (subject.allowed.undefined.empty() && subject.allowed.tainted.empty())
      expect_same_outcomes(subject, judge);
    for (int trial = 0; trial < 8; ++trial) {
      const Words result = subject.forge(trial / 2, random);
      const Judgement judgement = judge.check(subject.observe(result));
      SCOPED_TRACE(testing::PrintToString(result) + judgement.message);
      ++verdicts[judgement.verdict];
      EXPECT_FALSE(judgement.internal_error);
      if (subject.sure.contains(result)) {
        EXPECT_EQ(judgement.verdict, Verdict::legal);
      } else if (subject.allowed.results.contains(result)) {
        EXPECT_EQ(judgement.verdict, Verdict::undecided);
      } else if (judgement.verdict != Verdict::undecided) {
        EXPECT_EQ(judgement.verdict, Verdict::illegal);
        EXPECT_TRUE(!subject.weak.contains(result) || judgement.disputed == kAcquireRelease);
        EXPECT_TRUE(
            subject.weak.contains(result) || judgement.disputed.empty() ||
            subject.sure != subject.allowed.results || has(subject.test, [](const Operation& each) {
              return std::max({each.mentions, each.guarded_by, each.adds, each.addressed_by}) >= 0;
            }));
      }
    }
  });
  EXPECT_GT(verdicts[Verdict::illegal], verdicts[Verdict::legal] / 4);
  EXPECT_LT(verdicts[Verdict::undecided], verdicts[Verdict::illegal] / 20);
}

Judgement search_briefly(const RaceAnalysis& analysis, const ObservedMemory& observed,
                         const schedule::Reservations& reservations) try {
  Budget budget(kNoTimeLimit, 1U << 8);
  return schedule::search(analysis, observed, reservations, false, budget).value_or(undecided({}));
} catch (const LimitExceeded&) {
  return undecided({});
}

// The portfolio stops at the first answer, and overrules a wrong refutation, so it could hide both.
TEST(Naive, EachMethodAloneAgrees) {
  std::map<std::pair<std::string, Verdict>, int> verdicts;
  for_each_seed(2500, [&](std::mt19937& random) {
    random.discard(1);
    const Subject subject(random_litmus(random));
    SCOPED_TRACE(subject.text());
    const RaceAnalysis analysis(
        {compile(subject.test_case), subject.test_case.launches, subject.test_case.bindings},
        kNoTimeLimit);
    const BoundModule& bound = analysis.bound;
    for (int trial = 0; trial < 8; ++trial) {
      const Words result = subject.forge(trial / 2, random);
      const Observation observation = subject.observe(result);
      const ObservedMemory observed(bound, observation);
      Budget budget(kNoTimeLimit);
      Judgement serial = check_serial_orders(bound, observed);
      if (serial.verdict == Verdict::illegal) serial.verdict = Verdict::undecided;
      const symbolic::Inference inference = symbolic::infer(analysis, observed, budget);
      EXPECT_FALSE(inference.refutation && subject.weak.contains(result));
      for (const auto& [method, judgement] :
           {std::pair{"races", compare(bound, analysis.every_order, observed)},
            {"parts", explore::judge_parts(bound, analysis, observed, {}, budget)},
            {"linearize", linearize::judge(bound, analysis, observed, {}, budget)},
            {"serial", serial},
            {"symbolic", inference.refutation.value_or(undecided({}))},
            {"schedule", search_briefly(analysis, observed, inference.reservations)},
            {"explore", explore::find_execution(bound, analysis.hazards, observation, budget)}}) {
        ++verdicts[{method, judgement.verdict}];
        EXPECT_NE(judgement.verdict,
                  subject.allowed.results.contains(result) ? Verdict::illegal : Verdict::legal)
            << method << testing::PrintToString(result) << judgement.message;
      }
    }
  });
  for (const char* method : {"races", "parts", "linearize", "explore"}) {
    for (const Verdict verdict : {Verdict::legal, Verdict::illegal})
      EXPECT_GT((verdicts[{method, verdict}]), 0) << method;
  }
  EXPECT_GT((verdicts[{"symbolic", Verdict::illegal}]), 0);
  EXPECT_GT((verdicts[{"schedule", Verdict::legal}]), 0);
}

/// Programs of one shape side by side, each with threads and three UAVs of its own.
Case product_of(const std::vector<Subject>& factors) {
  const Litmus& shape = factors[0].test;
  std::string views = "dcl_tgsm_raw g0, 8\n";
  std::string body = fmt::format("udiv r7.z, r7.w, vThreadID.x, l({})\n", shape.threads);
  std::vector<Words> buffers;
  for (size_t i = 0; i < factors.size(); ++i) {
    const auto moved = [&](std::string text) {
      for (size_t at = 0; (at = text.find('u', at)) != std::string::npos; ++at) {
        if (std::isdigit(text[at + 1]) != 0) text[at + 1] = static_cast<char>(text[at + 1] + 3 * i);
      }
      for (size_t at = 0; (at = text.find("vThreadID.x")) != std::string::npos;)
        text.replace(at, 11, "r7.w");
      return text;
    };
    views += moved(views_of(factors[i].test));
    body += fmt::format("ieq r7.y, r7.z, l({})\nif_nz r7.y\n{}\nendif\n", i,
                        moved(body_of(factors[i].test)));
    for (const Binding& each : factors[i].test_case.bindings) buffers.push_back(each.data);
  }
  const uint32_t group_size = shape.one_group ? shape.threads : 1;
  return compute_case(views, body, factors.size() * shape.threads / group_size, group_size,
                      buffers);
}

TEST(Naive, AProductIsLegalIfEachFactorIs) {
  std::map<Verdict, int> verdicts;
  for_each_seed(100, [&](std::mt19937& random) {
    std::vector<Subject> factors{Subject(random_litmus(random))};
    for (const size_t count = 2 + random() % 2; factors.size() < count;) {
      const Litmus next = random_litmus(random);
      if (next.threads == factors[0].test.threads && next.one_group == factors[0].test.one_group)
        factors.emplace_back(next);
    }
    const Case test_case = product_of(factors);
    const Readings readings{.acquire_release = random() % 3 == 0};
    SCOPED_TRACE(
        fmt::format("{} groups:\n{}", test_case.launches[0][0], dxbc::print(test_case.program)));
    const RaceAnalysis analysis(
        {std::make_shared<ir::Module>(with_readings(*compile(test_case), readings)),
         test_case.launches, test_case.bindings},
        kNoTimeLimit);
    for (size_t forged = 0; forged < 2 * factors.size(); ++forged) {
      Observation observation;
      bool is_legal = true;
      for (size_t i = 0; i < factors.size(); ++i) {
        const Words result = factors[i].forge(i == forged / 2 ? 1 : 0, random);
        is_legal &= (readings.acquire_release ? factors[i].weak : factors[i].allowed.results)
                        .contains(result);
        for (ObservedResource& each : factors[i].observe(result)) {
          each.slot.number += 3 * i;
          observation.push_back(each);
        }
      }
      const Judgement judgement = explore::judge_parts(
          analysis.bound, analysis, {analysis.bound, observation}, {}, Budget(kNoTimeLimit));
      ++verdicts[judgement.verdict];
      EXPECT_NE(judgement.verdict, is_legal ? Verdict::illegal : Verdict::legal)
          << judgement.message;
    }
  });
  EXPECT_GT(std::min(verdicts[Verdict::legal], verdicts[Verdict::illegal]),
            verdicts[Verdict::undecided]);
}

/// Folds each dependency that changes nothing, answers loads from the access before them, and drops
/// stores that the next access overwrites.
bool optimise(Litmus& test, std::mt19937& random) {
  bool changed = false;
  for (int index = 0; index < static_cast<int>(test.operations.size()); ++index) {
    Operation& each = test.operations[index];
    changed |= std::exchange(each.mentions, -1) >= 0;
    if (index == 0 || each.fence != kNoFence || each.word == kOutside || random() % 4 == 0)
      continue;
    Operation& last = test.operations[index - 1];
    const bool same_address = last.addressed_by == each.addressed_by &&
                              (last.addressed_by >= 0 || last.word == each.word);
    if (!same_address || last.thread != each.thread || last.phase != each.phase) continue;
    if (last.kind == kStore && each.kind == kStore && each.guarded_by < 0) {
      last = {last.thread, last.phase, kCopy, 0, 0, 0, false, last.fence};
      changed = true;
    }
    const bool always_before = last.guarded_by < 0 || last.guarded_by == each.guarded_by;
    if (each.kind != kLoad || !always_before || (last.kind != kStore && last.kind != kLoad))
      continue;
    each.kind = kCopy;
    each.addressed_by = -1;
    each.value = last.kind == kStore ? last.value : 0;
    each.adds = last.kind == kStore ? last.adds : index - 1;
    changed = true;
  }
  return changed;
}

TEST(Naive, NoOptimisationGivesAnIllegalResult) {
  for_each_seed(2500, [&](std::mt19937& random) {
    Litmus original, optimised;
    do {
      optimised = original = random_litmus(random);
    } while (!optimise(optimised, random));
    const Subject subject(original);
    SCOPED_TRACE(subject.text());
    if (!subject.allowed.undefined.empty() || !subject.allowed.tainted.empty()) return;
    const Judge judge(subject.test_case, {.timeout = kNoTimeLimit});
    const std::vector<ExpectedWord> predicted = words_of(judge.predict());
    for (const auto& [result, orders] : Enumerator(optimised).results) {
      const Judgement judgement = judge.check(subject.observe(result));
      EXPECT_TRUE(judgement.verdict != Verdict::illegal && !judgement.internal_error)
          << testing::PrintToString(result) << judgement.message;
      for (size_t i = 0; i < result.size(); ++i)
        EXPECT_EQ(predicted[i].value.value_or(result[i]), result[i]) << i;
    }
  });
}

}  // namespace
}  // namespace dxatom::naive
