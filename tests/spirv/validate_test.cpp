#include "oracle/smt/validate.h"

#include "fuzz/driver/target.h"
#include "fuzz/generate/families.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/lower/lower.h"
#include "oracle/io/case_file.h"
#include "oracle/io/starter.h"
#include "oracle/smt/thread/thread_proof.h"
#include "tests/mutants/mutants.h"
#include "tests/support/property.h"
#include "tests/support/serial_result.h"

namespace dxatom {
namespace {

using enum smt::Validation::Verdict;

constexpr Readings kAccepted{.stride_wrap = true, .acquire_release = true, .array_bounds = true};

Batch short_program(uint32_t seed, uint32_t sets) {
  GeneratorOptions options = kOptionsForInterpreter;
  options.has_descriptor_arrays = false;
  options.is_brief = true;
  return generate(
      fresh(std::array{Family::atomics, Family::dataflow, Family::dataflow, Family::sync}.at(seed %
                                                                                             4),
            seed),
      options, sets);
}

Case with_program(Case test_case, dxbc::Program program) {
  test_case.program = std::move(program);
  return test_case;
}

/// Whether the interpreter, running the other program, leaves what the case does not allow.
bool misbehaves(const Case& test_case, const dxbc::Program& program) {
  const Observation left = serial_result(with_program(test_case, program));
  const Judgement judgement = Judge(test_case, {kAccepted, 600, false, {}, 1U << 16}).check(left);
  return judgement.verdict == Verdict::illegal;
}

// The serial scheduler and the judge share nothing with the proof but the rules.
TEST(ThreadProof, NeverHoldsWhereARunShowsADifference) {
  size_t proved = 0, refuted = 0;
  for_each_seed(40, [&](std::mt19937& random) {
    const Batch batch = short_program(random(), 12);
    const Case first = batch.cases[0];
    const std::optional<dxbc::Program> changed =
        mutants::apply(mutants::all()[random() % mutants::all().size()], first.program);
    if (!changed) return;
    bool differs = false;
    for (size_t i = 0; i < batch.cases.size(); ++i)
      differs |= bound_slots(batch.cases[i]) == bound_slots(first) &&
                 misbehaves(batch.case_at(i), *changed);
    const auto lowered = [](const Case& each) {
      return lower(each.program, validate(each), dxbc::Detail::whole);
    };
    const ir::Module source = lowered(first), target = lowered(with_program(first, *changed));
    const smt::Session session;
    const Budget budget(60);
    const bool holds = smt::ThreadProver(source, target, false, first, budget).attempt(0).holds;
    ASSERT_FALSE(holds && differs) << case_text(first) << case_text(with_program(first, *changed));
    proved += holds ? 1 : 0;
    refuted += differs ? 1 : 0;
  });
  EXPECT_GT(proved, 0U);
  EXPECT_GT(refuted, 0U);
}

class SeededFault : public testing::TestWithParam<size_t> {};

// The fault is put into the shader that vkd3d is given. No fault of vkd3d's own may stand in for
// it, so either the counterexample shows it in the plain interpreter too, or the module without it
// is proved.
TEST_P(SeededFault, IsRefuted) {
  const mutants::Mutant& mutant = mutants::all().at(GetParam());
  if (mutant.special == mutants::Mutant::Special::invalid_spirv) GTEST_SKIP() << "it has no module";
  const mutants::Mutant harmless{.matches = [](const mutants::Site&) { return false; }};
  static Target translator("spirv");
  static std::vector<Case> cases;
  const auto is_refuted = [&](const Case& test_case) {
    const dxbc::Program faulty = *mutants::apply(mutant, test_case.program),
                        sound = *mutants::apply(harmless, test_case.program);
    const bool needs_race = mutant.name == "iadd-not-atomic";
    if (dxbc::write(faulty) == dxbc::write(sound) ||
        (!needs_race && !misbehaves(test_case, faulty)))
      return false;
    const Case like = starter_case(test_case.program);
    // A program that takes too long is passed over, so a slow machine only tries more of them.
    const auto validated = [&](const dxbc::Program& program) {
      return smt::validate(translator.interpreter_for(with_program(like, program)).lower(like),
                           like, {kAccepted, 2, 0.25});
    };
    const smt::Validation found = validated(faulty);
    return found.verdict == different &&
           (misbehaves(*found.counterexample, faulty) || validated(sound).verdict == refines);
  };
  for (uint32_t seed = 0; seed < 100'000; ++seed) {
    if (seed == cases.size()) cases.push_back(short_program(seed, 1).cases[0]);
    const Case& test_case = cases[seed];
    try {
      if (test_case.program.instructions.size() < 40 + seed / 50 && is_refuted(test_case)) return;
    } catch (const TargetError& error) {
      ASSERT_EQ(error.fault, Fault::translator) << error.what();
    } catch (const Unsupported&) {  // as for a range of registers
    }
  }
  FAIL() << mutant.name;
}

INSTANTIATE_TEST_SUITE_P(Each, SeededFault, testing::Range<size_t>(0, mutants::all().size()));

TEST(Validate, NeverProvesWhatTheDriverGetsWrong) {
  Target translator("spirv"), driver("vulkan:llvmpipe");
  std::map<smt::Validation::Verdict, size_t> verdicts;
  for_each_seed(40, [&](std::mt19937& random) {
    const Batch batch = short_program(random(), 8);
    const Case& first = batch.cases[0];
    try {
      const Case like = starter_case(first.program);
      const smt::Validation found =
          smt::validate(translator.interpreter_for(like).lower(like), like, {kAccepted, 2, 5});
      ++verdicts[found.verdict];
      if (found.verdict != refines || !found.assumptions.empty() ||
          driver.unmet_requirement(first) || batch.has_edges)
        return;
      const Judgement judgement = check(first, driver.execute(first), kAccepted);
      ASSERT_NE(judgement.verdict, Verdict::illegal) << judgement.message << '\n'
                                                     << case_text(first);
    } catch (const TargetError& error) {
      ASSERT_EQ(error.fault, Fault::translator) << error.what();
    }
  });
  EXPECT_GT(verdicts[refines], 0U);
}

}  // namespace
}  // namespace dxatom
