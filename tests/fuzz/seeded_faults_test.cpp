#include <fmt/format.h>

#include "fuzz/driver/target.h"
#include "model/dxbc/binary/container.h"
#include "oracle/golden/golden.h"
#include "tests/mutants/mutants.h"
#include "tests/support/folder.h"

namespace dxatom {
namespace {

using mutants::Mutant;
using SeededFaults = InAwkwardFolder;

bool gives_golden_words(Target& target, const golden::Test& test, const dxbc::Program& program) {
  Case rewritten = test.test_case;
  rewritten.program = program;
  const Observation seen = target.execute(rewritten);
  const golden::Entry entry(test);
  for (size_t view = 0; view < seen.size(); ++view) {
    const auto& expected = entry.expected.resources[view];
    if (expected.counter && expected.counter->value != seen[view].counter) return false;
    for (size_t i = 0; i < expected.data.size(); ++i) {
      if (expected.data[i].value && expected.data[i].value != seen[view].data[i]) return false;
    }
  }
  return true;
}

bool is_refused_as_invalid(const Mutant& mutant, const Case& test_case) try {
  const auto command = fmt::format(R"("$BIN/dxatom-faulty" {} {{in}} {{out}})", mutant.name);
  Target("vulkan:llvmpipe", {.translator = command}).execute(test_case);
  return false;
} catch (const TargetError& error) {
  return std::string_view(error.what()).starts_with("the translator wrote invalid SPIR-V");
}

/// Whether the driver fails the test with the mutant, and passes it without.
bool kills(Target& target, const Mutant& mutant, const golden::Test& test) {
  const dxbc::Program& program = test.test_case.program;
  const std::optional<dxbc::Program> mutated = mutants::apply(mutant, program);
  const Mutant harmless{.matches = [](const mutants::Site&) { return false; }};
  if (mutated && dxbc::write(*mutated) == dxbc::write(*mutants::apply(harmless, program)))
    return false;
  const bool fails = mutated ? !gives_golden_words(target, test, *mutated)
                             : is_refused_as_invalid(mutant, test.test_case);
  return fails && gives_golden_words(target, test, program);
}

TEST_F(SeededFaults, TheGoldenSuiteCatchesEachDeterministicOne) {
  Target target("vulkan:llvmpipe");
  const std::vector<golden::Test> suite = golden::suite(0, {});
  ASSERT_GE(mutants::in_atomics().size(), 30U);
  for (const Mutant& mutant : mutants::in_atomics()) {
    if (mutant.special == Mutant::Special::needs_a_race) continue;
    EXPECT_TRUE(std::any_of(suite.begin(), suite.end(), [&](const golden::Test& test) {
      return kills(target, mutant, test);
    })) << mutant.name;
  }
}

}  // namespace
}  // namespace dxatom
