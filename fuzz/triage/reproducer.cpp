#include "fuzz/triage/reproducer.h"

#include "model/strings.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

// Only the target's errors become failures. Ours pass through, and are never filed as findings.
std::optional<Failure> run_once(Implementation& target, const Case& test_case,
                                const Judge& judge) try {
  Observation observed = target.execute(test_case);
  Judgement judgement = target.with_violations({}, judge.allowed());
  if (judgement.verdict != Verdict::illegal || !judgement.disputed.empty() ||
      judgement.rule == rule::kSpirvUndefinedRead)
    judgement = target.with_violations(judge.check(observed), judge.allowed());
  if (judgement.verdict != Verdict::illegal) return std::nullopt;
  return Failure{test_case, std::move(judgement), std::move(observed)};
} catch (const TargetError& error) {
  if (error.fault == Fault::cannot_start) throw;
  if (error.fault == Fault::unsupported) return std::nullopt;
  return Failure::of_fault(test_case, error);
}

/// Numbers, and the names of SPIR-V's IDs, change as a case shrinks.
std::string without_numbers(std::string_view line) {
  std::string kept;
  for (size_t at = 0; at < line.size(); ++at) {
    const bool is_id = line[at] == '%', is_number = is_digit(line[at]);
    while ((is_id || is_number) && at + 1 < line.size() && is_identifier_char(line[at + 1])) ++at;
    kept += is_id || is_number ? '#' : line[at];
  }
  return kept;
}

/// The validator's complaint is followed by the instruction, which says no more.
std::vector<std::string> complaints_in(std::string_view message) {
  std::vector<std::string> lines;
  while (!message.empty()) {
    const std::string_view line = take_line(message);
    // How a process ended, and where an assertion stands, are told by their numbers.
    const bool is_fixed = line.find("ssertion") != kNotFound ||
                          line.find(" signal ") != kNotFound || line.find(" status ") != kNotFound;
    lines.push_back(is_fixed ? std::string(line) : without_numbers(line));
    if (line.find("invalid SPIR-V") != kNotFound) break;
  }
  return lines;
}

}  // namespace

std::string signature_of(std::string_view message) {
  for (const std::string& line : complaints_in(message)) {
    if (line.find("ssertion") != kNotFound || line.find("invalid SPIR-V") != kNotFound) return line;
  }
  return {};
}

void crash_on(const Failure& failure) {
  const Judgement& judgement = failure.judgement;
  fmt::print(stderr, "{}\nDEDUP_TOKEN: {}\n", case_text(failure.test_case, judgement.message),
             judgement.disputed.empty() ? judgement.rule.name : judgement.disputed);
  std::abort();
}

uint64_t threads_of(const Case& test_case) {
  const auto& code = test_case.program.instructions;
  const auto group =
      std::ranges::find(code, dxbc::Opcode::dcl_thread_group, &dxbc::Instruction::opcode);
  uint64_t groups = 0;
  for (const auto& [x, y, z] : test_case.launches) groups = std::max(groups, uint64_t{x} * y * z);
  return group == code.end() ? groups
                             : groups * group->words[0] * group->words[1] * group->words[2];
}

Failure Failure::of_fault(const Case& test_case, const TargetError& error) {
  Judgement judgement{
      .verdict = Verdict::illegal, .message = error.what(), .rule = rule::kTargetFault};
  return {test_case, std::move(judgement), {}, error.fault};
}

bool Failure::is_similar_to(const Failure& other) const {
  if (kind() != other.kind() || judgement.disputed != other.judgement.disputed) return false;
  if (!fault) return true;
  const auto own = complaints_in(judgement.message),
             theirs = complaints_in(other.judgement.message);
  if (own.empty() || theirs.empty() || own[0] != theirs[0]) return own == theirs;
  // What a runner printed before it crashed may be about earlier shaders.
  if (fault != Fault::translator) return true;
  return own.back() == theirs.back() && std::ranges::all_of(own, [&](const std::string& line) {
           return std::ranges::count(theirs, line) > 0;
         });
}

CheckOptions Reproducer::options_for(const Case& test_case) const {
  constexpr double kSecondsForAThread = 2e-5;
  CheckOptions longer = options;
  longer.timeout += kSecondsForAThread * static_cast<double>(threads_of(test_case));
  return longer;
}

std::optional<Failure> Reproducer::reproduce_like(const Failure& like, const Case& test_case,
                                                  uint32_t runs) const {
  std::optional<Failure> again;
  if (like.fault != Fault::translator) {
    again = reproduce(test_case, runs);
  } else if (!target.unmet_requirement(test_case)) {
    try {
      target.translate(test_case);
    } catch (const TargetError& error) {
      if (error.fault == Fault::cannot_start) throw;
      again = Failure::of_fault(test_case, error);
    }
  }
  return again && again->is_similar_to(like) ? again : std::nullopt;
}

std::optional<Failure> Reproducer::reproduce(const Case& test_case, uint32_t runs) const {
  if (target.unmet_requirement(test_case)) return std::nullopt;
  const Judge judge(test_case, options_for(test_case));
  std::optional<Failure> failure;
  for (uint32_t run = 0; run < runs && !failure; ++run)
    failure = run_once(target, test_case, judge);
  return failure;
}

bool Reproducer::is_safe(const Case& variant) const try {
  const UndefinedBehaviour found = undefined_behaviour_of(variant, options_for(variant).timeout);
  return !found.is_risky && !found.unfinished;
} catch (const std::runtime_error&) {  // invalid, or too slow to tell
  return false;
}

uint32_t Reproducer::count_failures(const Failure& failure, uint32_t runs) const {
  if (runs == 0 || target.unmet_requirement(failure.test_case)) return 0;
  const Judge judge(failure.test_case, options_for(failure.test_case));
  uint32_t count = 0;
  for (uint32_t run = 0; run < runs; ++run) {
    const std::optional<Failure> again = run_once(target, failure.test_case, judge);
    count += again && again->kind() == failure.kind() ? 1 : 0;
  }
  return count;
}

}  // namespace dxatom
