#include <gtest/gtest.h>

#include "fuzz/campaign/schedule.h"
#include "fuzz/generate/random.h"
#include "fuzz/report/statistics.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "oracle/check/judge.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"
#include "tests/support/property.h"
#include "tests/support/serial_result.h"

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
    statistics.add(batch, 1, Family::atomics);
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

const GeneratorOptions kSmall{.threads = 1U << 12};

// Either order of the threads is a legal execution.
TEST(Families, GiveValidDefinedProgramsThatTheJudgeDecides) {
  for (const auto& [family, rounds] :
       {std::pair(Family::dataflow, 600U), {Family::sync, 100U}, {Family::contention, 60U}}) {
    for_each_seed(rounds, [family = family](std::mt19937& random) {
      const Case test_case = generate(fresh(family, random()), kSmall, 1).cases[0];
      SCOPED_TRACE(dxbc::print(test_case.program));
      const UndefinedBehaviour found = undefined_behaviour_of(test_case, kNoTimeout);
      ASSERT_TRUE(found.is_within({{{Reason::out_of_bounds, 0}}, true}));
      ASSERT_FALSE(may_read_unset_temps(*compile(test_case)));
      EXPECT_EQ(dxbc::write(dxbc::assemble(dxbc::print(test_case.program))),
                dxbc::write(test_case.program));
      const Judge judge(test_case, {.timeout = kNoTimeout, .work = 1U << 20});
      for (const ThreadOrder order : {ThreadOrder::ascending, ThreadOrder::descending}) {
        const Judgement judgement = judge.check(serial_result(test_case, order));
        EXPECT_EQ(judgement.verdict, Verdict::legal) << judgement.message;
      }
      for (const ExpectedResource& resource : judge.quick_prediction().resources) {
        for (const ExpectedWord& word : resource.data)
          ASSERT_TRUE(word.value || (family != Family::dataflow && word.reason == Reason::order))
              << name_of(word.reason) << " on line " << word.line;
      }
    });
  }
}

TEST(Families, DataflowHasEveryIntegerInstructionAndFormOfControlFlow) {
  std::set<std::string> missing{"model51", "nonuniform", "unreachable", "in_call", "icb",
                                "x",       "srv",        "modifier",    "sat",     "partial"};
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    using enum dxbc::Category;
    if (dxbc::is_one_of(each.category, {integer, control, atomic, counter, sync, dot_product}))
      missing.emplace(each.mnemonic);
  }
  for (const char* elsewhere : {"msad", "discard", "fcall"}) missing.erase(elsewhere);
  for (uint32_t seed = 0; seed < 1000 && !missing.empty(); ++seed) {
    const Case test_case = generate(fresh(Family::dataflow, seed), {}, 1).cases[0];
    for (const dxbc::Instruction& each : test_case.program.instructions)
      missing.erase(std::string(each.mnemonic()));
    for (const Traits& traits : traits_of(test_case)) {
      for (const std::string& trait : traits) missing.erase(trait);
    }
  }
  EXPECT_EQ(missing, std::set<std::string>());
}

TEST(Families, AnInputKeepsItsFamilyAndAnUntaggedOneIsOfTheTemplate) {
  for (const FamilyInfo& each : kFamilies) {
    std::array<uint8_t, Genome::kMaxBytes> bytes{};
    const Genome genome = fresh(each.family, 5);
    const size_t size = genome.to_bytes(bytes);
    const Genome back = Genome::from_bytes({bytes.data(), size});
    EXPECT_EQ(back.family, each.family);
    EXPECT_EQ(back.whole_seed(), genome.whole_seed());
    EXPECT_EQ(std::ranges::equal(std::span(bytes).first(Genome::kTag.size()), Genome::kTag),
              each.family != Family::atomics);
  }
}

TEST(Families, MutationsOfTheCorpusAreValidAndNew) {
  std::vector<Case> shaders;
  std::set<std::string> originals;
  for (auto& [path, test_case] : load_cases({DXATOM_SOURCE_DIR "/corpus"}, {})) {
    originals.insert(dxbc::print(test_case.program));
    shaders.push_back(std::move(test_case));
  }
  size_t unchanged = 0;
  for_each_seed(500, [&](std::mt19937& random) {
    const Case mutated =
        generate(fresh(Family::mutations, random()), {.shaders = shaders}, 1).cases[0];
    const std::string listing = dxbc::print(mutated.program);
    ASSERT_NO_THROW(
        compile({dxbc::assemble(listing), mutated.level, mutated.launches, mutated.bindings}))
        << listing;
    unchanged += originals.count(listing);
  });
  EXPECT_LT(unchanged, 25U);
}

TEST(Steering, LeavesAKnownFaultInOneProgramOfEight) {
  const std::vector triggers{Trigger::of_cause("translator-uaddc+usubb"),
                             Trigger::of_cause("udiv-range")};
  size_t before = 0, after = 0, divisions = 0;
  for (uint32_t seed = 0; seed < 200; ++seed) {
    const Genome genome = fresh(Family::dataflow, seed);
    const Batch plain = generate(genome, {}, 1);
    before += count_matches(triggers, plain.cases[0], plain.has_edges);
    const auto [steered, options] = steer(genome, {}, triggers);
    const Batch batch = generate(steered, options, 1);
    after += count_matches(triggers, batch.cases[0], batch.has_edges);
    divisions += count_matches(std::span(triggers).last(1), batch.cases[0], true);
  }
  EXPECT_GT(after, before / 20);
  EXPECT_LT(after, before / 4);
  EXPECT_GT(divisions, 30U);
}

}  // namespace
}  // namespace dxatom
