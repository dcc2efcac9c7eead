#include "fuzz/triage/reproducer.h"

namespace dxatom {
namespace {

// Only the target's errors become failures. Ours pass through, and are never filed as findings.
std::optional<Failure> run_once(Target& target, const Case& test_case, const Judge& judge) try {
  Observation observed = target.execute(test_case);
  Judgement judgement = judge.check(observed);
  if (judgement.verdict != Verdict::illegal) return std::nullopt;
  return Failure{test_case, std::move(judgement), std::move(observed)};
} catch (const TargetError& error) {
  if (error.fault == Fault::cannot_start) throw;
  if (error.fault == Fault::unsupported) return std::nullopt;
  return Failure::of_fault(test_case, error);
}

}  // namespace

Failure Failure::of_fault(const Case& test_case, const TargetError& error) {
  Judgement judgement{
      .verdict = Verdict::illegal, .message = error.what(), .rule = rule::kTargetFault};
  return {test_case, std::move(judgement), {}, error.fault};
}

bool Failure::is_similar_to(const Failure& other) const {
  // Numbers and quoted code change as a case shrinks.
  const auto first_words = [](const std::string& message) {
    return message.substr(0, message.find_first_of("0123456789%'\n"));
  };
  return fault == other.fault && judgement.disputed == other.judgement.disputed &&
         (!fault || first_words(judgement.message) == first_words(other.judgement.message));
}

std::optional<Failure> Reproducer::reproduce(const Case& test_case, uint32_t runs) const {
  if (target.unmet_requirement(test_case)) return std::nullopt;
  const Judge judge(test_case, options);
  std::optional<Failure> failure;
  for (uint32_t run = 0; run < runs && !failure; ++run)
    failure = run_once(target, test_case, judge);
  return failure;
}

uint32_t Reproducer::count_failures(const Failure& failure, uint32_t runs) const {
  if (runs == 0 || target.unmet_requirement(failure.test_case)) return 0;
  const Judge judge(failure.test_case, options);
  uint32_t count = 0;
  for (uint32_t run = 0; run < runs; ++run) {
    const std::optional<Failure> again = run_once(target, failure.test_case, judge);
    count += again && again->fault == failure.fault ? 1 : 0;
  }
  return count;
}

}  // namespace dxatom
