#include <gtest/gtest.h>

#include "fuzz/driver/target.h"
#include "model/dxbc/binary/container.h"
#include "oracle/golden/golden.h"
#include "tests/mutants/mutants.h"

namespace dxatom {
namespace {

/// Whether the driver, given the shader as the fault rewrites it, leaves a word that is not golden.
bool exposes(Target& target, const mutants::Fault& fault, const golden::Test& test) {
  const std::optional<dxbc::Program> faulty = mutants::apply(fault, test.test_case.program);
  if (!faulty) return true;
  const mutants::Fault harmless{.strikes = [](const mutants::Site&) { return false; }};
  if (dxbc::write(*faulty) == dxbc::write(*mutants::apply(harmless, test.test_case.program)))
    return false;
  const golden::Entry entry(test);
  if (entry.disputed == kStrideWrap) return false;  // this driver fails those by itself
  Case rewritten = test.test_case;
  rewritten.program = *faulty;
  const Observation seen = target.execute(rewritten);
  for (size_t view = 0; view < seen.size(); ++view) {
    const PromisedResource& expected = entry.expected.resources[view];
    if (expected.counter && expected.counter->value != seen[view].counter) return true;
    for (size_t i = 0; i < expected.data.size(); ++i) {
      if (expected.data[i].value && expected.data[i].value != seen[view].data[i]) return true;
    }
  }
  return false;
}

TEST(SeededFaults, TheGoldenSuiteCatchesEachDeterministicOne) {
  Target target("vulkan:llvmpipe");
  const std::vector<golden::Test> suite = golden::suite(0, {});
  ASSERT_GE(mutants::all().size(), 30U);
  for (const mutants::Fault& fault : mutants::all()) {
    if (fault.needs_a_race) continue;
    EXPECT_TRUE(std::any_of(suite.begin(), suite.end(), [&](const golden::Test& test) {
      return exposes(target, fault, test);
    })) << fault.name;
  }
}

}  // namespace
}  // namespace dxatom
