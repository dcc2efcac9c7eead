// Reduction and blame, with the interpreter running seeded faults in place of a driver.

#include <gtest/gtest.h>

#include "fuzz/generate/families.h"
#include "fuzz/reduce/dead_code.h"
#include "fuzz/reduce/reducer.h"
#include "fuzz/triage/cause.h"
#include "model/dxbc/text/text.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"
#include "tests/mutants/mutants.h"
#include "tests/support/property.h"
#include "tests/support/serial_result.h"

namespace dxatom {
namespace {

class Faulty : public Implementation {
 public:
  explicit Faulty(std::vector<mutants::Mutant> faults) : faults_(std::move(faults)) {}

  [[nodiscard]] std::optional<std::string> unmet_requirement(const Case& /*any*/) const override {
    return {};
  }

  Observation execute(const Case& test_case) override {
    Case misread = test_case;
    for (const mutants::Mutant& each : faults_) {
      const std::optional<dxbc::Program> program = mutants::apply(each, misread.program);
      if (!program) throw TargetError(Fault::translator, "the translator wrote invalid SPIR-V");
      misread.program = *program;
    }
    Observation result = serial_result(misread);
    if (result.empty()) throw TargetError(Fault::unsupported, "it would hang");
    return result;
  }

 private:
  std::vector<mutants::Mutant> faults_;
};

constexpr CheckOptions kPatient{.timeout = 600, .work = 1U << 16};

Case case_for(uint32_t seed) {
  const Family family = seed % 4 == 0   ? Family::atomics
                        : seed % 8 == 1 ? Family::sync
                                        : Family::dataflow;
  const uint32_t stages = 1U << uint32_t(Stage::compute) | 1U << uint32_t(Stage::pixel);
  return generate(fresh(family, seed), {.stages = stages}, 1).cases[0];
}

std::optional<Failure> first_failure(const Reproducer& reproducer, uint32_t seed) {
  for (const uint32_t end = seed + 3000; seed < end; ++seed) {
    std::optional<Failure> failure = reproducer.reproduce(case_for(seed));
    if (failure && failure->judgement.disputed.empty()) return failure;
  }
  return std::nullopt;
}

const mutants::Mutant& mutant_named(std::string_view name) {
  return *std::ranges::find(mutants::all(), name, &mutants::Mutant::name);
}

TEST(Triage, EachSeededFaultIsFoundReducedAndRightlyBlamed) {
  ASSERT_GE(mutants::around_atomics().size(), 30U);
  for_each_seed(1, [](std::mt19937& random) {
    for (const mutants::Mutant& mutant : mutants::all()) {
      // No serial order shows the one, and only a disputed reading tells the others apart.
      if (mutant.special == mutants::Mutant::Special::needs_a_race ||
          mutant.name.starts_with("sign-from"))
        continue;
      SCOPED_TRACE(mutant.name);
      Faulty target({mutant});
      const Reproducer reproducer{target, kPatient};
      const std::optional<Failure> failure = first_failure(reproducer, random());
      EXPECT_TRUE(failure);
      if (!failure) continue;
      const Failure reduced = reduce(reproducer, *failure, {.isolates = true}).failure;
      const std::string cause = trigger_of(reproducer, reduced, 1).cause();
      EXPECT_TRUE(mutant.is_blamed(reduced.judgement.instruction, cause))
          << cause << '\n'
          << case_text(reduced.test_case, reduced.judgement.message);
      EXPECT_LE(std::ranges::count_if(reduced.test_case.program.instructions, dxbc::is_executable),
                24)
          << case_text(reduced.test_case);
      EXPECT_TRUE(undefined_behaviour_of(reduced.test_case, 600)
                      .is_within(undefined_behaviour_of(failure->test_case, 600)));
    }
  });
}

// With several faults at once, a shorter shader could fail by any of them.
TEST(Triage, ReductionKeepsTheFaultThatCameFirst) {
  std::vector<mutants::Mutant> faults;
  for (const char* name : {"ishr-as-ushr", "movc-tests-one-bit", "udiv-by-zero-gives-zero",
                           "ilt-as-ult", "continue-as-break"})
    faults.push_back(mutant_named(name));
  Faulty target(faults);
  const Reproducer reproducer{target, kPatient};
  for_each_seed(30, [&](std::mt19937& random) {
    const Failure failure = *first_failure(reproducer, random());
    if (failure.test_case.launches.size() > 1) return;
    const Probed first = probe(reproducer, failure.test_case);
    if (first.outcome != Probed::Outcome::diverged ||
        !is_pure(*failure.test_case.program.at_line(first.line)))
      return;
    const Failure reduced = reduce(reproducer, failure, {}).failure;
    const auto fails_by_fault_in = [&](std::string_view mnemonic, const Case& test_case) {
      const auto fault = std::ranges::find_if(
          faults, [&](const auto& each) { return each.is_blamed(mnemonic, ""); });
      if (fault == faults.end()) return false;
      Faulty alone({*fault});
      return Reproducer{alone, kPatient}.reproduce(test_case).has_value();
    };
    SCOPED_TRACE(case_text(reduced.test_case, reduced.judgement.message));
    EXPECT_TRUE(fails_by_fault_in(reduced.judgement.instruction, reduced.test_case));
    // A wrong jump that changes no word is not what failed.
    const dxbc::Instruction& culprit = *failure.test_case.program.at_line(first.line);
    if (!is_control(culprit) || fails_by_fault_in(culprit.mnemonic(), failure.test_case)) {
      EXPECT_EQ(reduced.judgement.instruction, culprit.mnemonic());
    }
  });
}

TEST(Triage, TheSignOfAZeroIsBlamedOnlyIfNothingElseIsWrong) {
  const mutants::Mutant drops_sign{.matches = [](const mutants::Site&) { return true; },
                                   .edit =
                                       [](mutants::Site& s) {
                                         s.emit(dxbc::Opcode::mov, {s.original.operands[0], 0});
                                       },
                                   .opcodes = {dxbc::Opcode::mul}};
  const Case test_case{
      .program =
          dxbc::assemble("cs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 1, 1, 1\n"
                         "ld_raw r0.x, l(0), u0.xxxx\nmul r0.y, r0.x, l(0)\nishr r0.x, r0.x, l(1)\n"
                         "store_raw u0.xy, l(0), r0.xyxx\nret"),
      .bindings = {{{}, {0xbf800000, 0}}}};
  Faulty alone({drops_sign}), both({drops_sign, mutant_named("ishr-as-ushr")});
  EXPECT_EQ(probe({alone, kPatient}, test_case).line, 6U);
  EXPECT_EQ(probe({both, kPatient}, test_case).line, 7U);
}

TEST(Triage, ARefusalIsIsolatedEvenWhereTheInputsDoNotLead) {
  Faulty target({{.matches = [](const mutants::Site&) { return true; },
                  .special = mutants::Mutant::Special::invalid_spirv,
                  .opcodes = {dxbc::Opcode::umad}}});
  const Case test_case{
      .program = dxbc::assemble(
          "cs_5_0\ndcl_constantbuffer cb0[1], immediateIndexed\ndcl_temps 1\n"
          "dcl_thread_group 1, 1, 1\nmov r0.y, l(0)\nloop\nbreakc_z cb0[0].x\ncontinuec_nz r0.y\n"
          "umad r0.y, cb0[0].y, cb0[0].z, cb0[0].w\nendloop\nret"),
      .bindings = {{{SlotKind::constants, 0}, {0, 0, 0, 0}}}};
  const Reproducer reproducer{target, kPatient};
  const Failure reduced = reduce(reproducer, *reproducer.reproduce(test_case), {}).failure;
  EXPECT_EQ(reduced.judgement.instruction, "umad") << case_text(reduced.test_case);
}

TEST(Triage, DeadCodeGoesWithoutChangingAResult) {
  size_t removed = 0;
  for_each_seed(200, [&](std::mt19937& random) {
    Case test_case = generate(fresh(Family::dataflow, random()), {}, 1).cases[0];
    dxbc::Code& code = test_case.program.instructions;
    // Without some of the checksum, much is dead.
    std::erase_if(code, [&](const dxbc::Instruction& each) {
      return each.opcode == dxbc::Opcode::imad &&
             std::ranges::count(each.operands[2].literal, 0x01000193) > 0 && random() % 4 != 0;
    });
    const Observation before = serial_result(test_case);
    removed += code.size();
    remove_dead_code(code);
    removed -= code.size();
    ASSERT_EQ(serial_result(test_case), before) << dxbc::print(test_case.program);
  });
  EXPECT_GT(removed, 500U);
}

TEST(Triage, ACauseCoversItsSpecialCasesAndNoOthers) {
  const auto covers = [](const char* a, const char* b) {
    return Trigger::of_cause(a).covers(Trigger::of_cause(b));
  };
  EXPECT_TRUE(covers("imax+imin", "imin-in_if"));
  EXPECT_TRUE(covers("any-hs+vs", "any-gs+vs"));
  EXPECT_TRUE(covers("any-structured", "ld_structured-structured"));
  EXPECT_TRUE(covers("ige+ilt-after_ineg-literal-vector", "ige-after_ineg-after_ult"));
  EXPECT_FALSE(covers("ilt-after_ineg", "ilt-after_ishl"));
  EXPECT_FALSE(covers("ftoi-range", "ftoi"));
  EXPECT_FALSE(covers("imax", "alu_imax"));
  EXPECT_FALSE(covers("crashed-alloc", "alloc"));
  EXPECT_FALSE(covers("any", "alloc"));
}

TEST(Triage, TwoRefusalsAreToldApartByTheirMessages) {
  const auto refusal = [](const std::string& text) {
    return Failure::of_fault({}, TargetError(Fault::translator, "the translator " + text));
  };
  const Failure both = refusal("exited with status 1\nin:4: no call\nin:9: no umul\nfailed");
  EXPECT_TRUE(refusal("exited with status 1\nin:2: no call\nfailed").is_similar_to(both));
  EXPECT_FALSE(refusal("exited with status 1\nin:2: no swapc\nfailed").is_similar_to(both));
  EXPECT_FALSE(refusal("exited with status 2\nin:2: no call\nfailed").is_similar_to(both));
  EXPECT_TRUE(
      refusal("wrote invalid SPIR-V: ID '7[%r1]' is unset\n%7 = OpLoad")
          .is_similar_to(refusal("wrote invalid SPIR-V: ID '31[%x]' is unset\n%9 = OpPhi")));
  EXPECT_FALSE(refusal("was killed by signal 6\nssa.cpp:10: Assertion failed")
                   .is_similar_to(refusal("was killed by signal 6\nssa.cpp:99: Assertion failed")));
}

}  // namespace
}  // namespace dxatom
