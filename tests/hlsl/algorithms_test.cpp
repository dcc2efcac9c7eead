// What people write with atomics, as Microsoft's compiler gives it.

#include "tests/support/algorithms.h"

#include <gtest/gtest.h>

#include "oracle/check/explore/explore.h"
#include "oracle/check/symbolic/symbolic.h"
#include "tests/support/fxc.h"
#include "tests/support/property.h"
#include "tests/support/random_schedule.h"
#include "tests/support/settled.h"

namespace dxatom::algorithms {
namespace {

constexpr double kNoTimeLimit = 1e6;
const CheckOptions kAmpleWork{.timeout = kNoTimeLimit, .work = 1U << 23};

class Algorithms : public testing::Test {
 protected:
  void SetUp() override {
    if (fxc_library().empty()) GTEST_SKIP() << kNoFxc;
  }
};

TEST_F(Algorithms, AreDecidedRightAndCorruptedAndGetNoWarning) {
  for (const Algorithm& algorithm : all()) {
    SCOPED_TRACE(algorithm.name);
    const Case test_case = case_of(algorithm, 256, 32);
    const Judge judge(test_case, kAmpleWork);
    std::mt19937 random(1);
    Observation result = random_result(test_case, random);
    EXPECT_EQ(judge.check(result).verdict, Verdict::legal);
    algorithm.corrupt(result);
    const Judgement corrupted = judge.check(result);
    EXPECT_EQ(corrupted.verdict, Verdict::illegal) << corrupted.message;
    EXPECT_EQ(corrupted.disputed, "");
    // A litmus test races on purpose.
    EXPECT_EQ(judge.advice().warnings.empty(), algorithm.name != "message_passing");
  }
}

TEST_F(Algorithms, AScanOfManyTilesIsRefutedFromOneOfThem) {
  const Case test_case = case_of(named("look_back_scan"), 400, 1);
  const Judge judge(test_case, kAmpleWork);
  std::mt19937 random(1);
  Observation result = random_result(test_case, random, 8);
  const uint32_t right = *result[0].data.back();
  lower_a_prefix(result);
  const Judgement judgement = judge.check(result);
  EXPECT_EQ(judgement.place, "u0[400]");
  EXPECT_EQ(judgement.expected, right);
}

TEST_F(Algorithms, BlocksOfLikeValuesArePlaced) {
  Case test_case = case_of(named("compaction"), 2048, 64);
  for (uint32_t& input : test_case.bindings.back().data) input %= 8;
  std::mt19937 random(1);
  EXPECT_EQ(Judge(test_case, kAmpleWork).check(random_result(test_case, random)).verdict,
            Verdict::legal);
}

/// Breaks a little: a fence, an update, a constant or a declaration.
void mutate(dxbc::Program& program, std::mt19937& random) {
  using dxbc::Opcode;
  constexpr std::array kAtomics{Opcode::imm_atomic_iadd, Opcode::imm_atomic_exch,
                                Opcode::imm_atomic_or, Opcode::imm_atomic_umax};
  std::vector<dxbc::Instruction>& code = program.instructions;
  for (bool is_done = false; !is_done;) {
    const size_t at = random() % (code.size() - 1);
    dxbc::Instruction& each = code[at];
    const bool declares = info(each.opcode).declares();
    const auto literal =
        std::ranges::find_if(each.operands.rbegin(), each.operands.rend(),
                             [](const dxbc::Operand& operand) { return !operand.literal.empty(); });
    switch (random() % 6) {
      case 0:
        if ((is_done = each.opcode == Opcode::sync || (!declares && each.memory() != nullptr)))
          code.erase(code.begin() + static_cast<int>(at));
        break;
      case 1:
        if ((is_done = !declares && literal != each.operands.rend()))
          literal->literal[0] = random() % 4;
        break;
      case 2:
        if ((is_done = std::ranges::count(kAtomics, each.opcode) != 0))
          each.opcode = kAtomics[random() % kAtomics.size()];
        break;
      case 3:
        if ((is_done = each.opcode == Opcode::dcl_uav_structured))
          each.controls ^= dxbc::control::kCoherent;
        break;
      case 4:
        if ((is_done = each.opcode == Opcode::sync && each.has(dxbc::control::kSyncUavGlobal)))
          each.controls ^= dxbc::control::kSyncUavGlobal | dxbc::control::kSyncUavGroup;
        break;
      default:
        if ((is_done = !declares && (each.memory() != nullptr || code[at + 1].memory() != nullptr)))
          std::swap(each, code[at + 1]);
    }
  }
}

/// Open words get a value that the shader is unlikely to compute.
Observation observation_of(const Prediction& memory) {
  Observation seen;
  for (const ExpectedResource& resource : memory.resources) {
    seen.push_back({resource.slot});
    for (const ExpectedWord& word : resource.data) {
      seen.back().data.push_back(is_undefined(word.reason) ? 0xbad : word.value);
    }
  }
  return seen;
}

// The exact search shares no rule with the symbolic analysis, and has the weak results too.
TEST_F(Algorithms, NoResultOfAMutantIsRefuted) {
  std::vector<Case> originals;
  for (const Algorithm& algorithm : all()) originals.push_back(case_of(algorithm, 4, 2));
  originals.push_back(case_of(named("look_back_scan"), 4, 1));
  int results = 0, refuted = 0;
  for_each_seed(200, [&](std::mt19937& random) {
    Case test_case = originals[random() % originals.size()];
    for (uint32_t changes = random() % 3; changes > 0; --changes) mutate(test_case.program, random);
    for (Binding& binding : test_case.bindings) {
      for (uint32_t& word : binding.data)
        word = binding.slot.kind == SlotKind::srv ? random() % 8 : word;
    }
    SCOPED_TRACE(dxbc::print(test_case.program));
    try {
      const Readings readings{.acquire_release = random() % 2 == 0};
      const auto module =
          std::make_shared<const ir::Module>(with_readings(*compile(test_case), readings));
      const RaceAnalysis analysis({module, test_case.launches, test_case.bindings}, kNoTimeLimit,
                                  1U << 13);
      if (analysis.timed_out) return;
      Budget budget(kNoTimeLimit, 1U << 16);
      const std::optional<symbolic::Settled> settled = symbolic::settled_words(analysis, budget);
      // So that the short loops of so few threads meet what long ones do.
      const auto below = [&](uint32_t n) { return static_cast<uint16_t>(random() % n); };
      const symbolic::Unrolling unrolling =
          below(2) == 0 ? symbolic::Unrolling()
                        : symbolic::Unrolling{below(2), below(2), below(2), below(16)};
      const auto refutation_of = [&](const Observation& seen) {
        return symbolic::infer(analysis, {analysis.bound, seen}, budget, unrolling).refutation;
      };
      std::vector<LegalResult> legal =
          Judge(test_case, {.timeout = kNoTimeLimit}, module).outcomes(1U << 17).results;
      std::shuffle(legal.begin(), legal.end(), random);
      for (const LegalResult& result : std::span(legal).first(std::min<size_t>(legal.size(), 24))) {
        Observation seen = observation_of(result.memory);
        SCOPED_TRACE(testing::PrintToString(std::tie(seen.front().data, seen.back().data)));
        const std::optional<Judgement> refutation = refutation_of(seen);
        // A word that is undefined in some of its bits need not admit that value.
        if (refutation &&
            explore::find_execution(analysis.bound, analysis.hazards, seen, budget).verdict ==
                Verdict::illegal)
          continue;
        ASSERT_FALSE(refutation) << refutation->message;
        ASSERT_TRUE(fits(settled, {analysis.bound, seen}));
        ++results;
        seen.back().data[0] = seen.back().data[0].value_or(0) + 1;
        refuted += refutation_of(seen) ? 1 : 0;
      }
    } catch (const InputError&) {  // the mutant is no valid shader
    } catch (const LimitExceeded&) {
    }
  });
  EXPECT_GT(refuted, results / 4);
  EXPECT_GT(results, 100);
}

}  // namespace
}  // namespace dxatom::algorithms
