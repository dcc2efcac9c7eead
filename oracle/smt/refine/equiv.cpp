#include "oracle/smt/refine/equiv.h"

#include <algorithm>

#include "model/dxbc/lower/lower.h"
#include "model/error.h"
#include "oracle/io/starter.h"
#include "oracle/smt/refine/bindings.h"
#include "oracle/smt/refine/refinement.h"
#include "oracle/smt/thread/thread_proof.h"
#include "oracle/translation/device.h"

namespace dxatom::smt {
namespace {

using enum Equivalence::Verdict;

constexpr const char* kOnlyInA = "A has a result that B does not allow";
constexpr const char* kOnlyInB = "B has a result that A does not allow";

Shader shader_of(const dxbc::Program& program, const char* name, const dxbc::BoundSlots& bound) {
  return within(name, [&] {
    if (program.stage != Stage::compute) reject("only compute shaders can be compared");
    return Shader{program,
                  lower(program, validate(program, dxbc::FeatureLevel::level_11_1, bound))};
  });
}

/// Records are compared where they lie, which is right only if both views treat them alike.
void require_same_counters(const ir::Module& a, const ir::Module& b) {
  for (const Resource& resource : a.resources) {
    if (resource.is_uav() &&
        resource.is_append() != b.resources[*b.find(resource.slot)].is_append())
      throw Unsupported(
          fmt::format("{} is an append view in only one of the shaders", resource.slot.name()));
  }
}

void compare(Shader& a, Shader& b, RefinementChecker& checker, bool one_way, Equivalence& answer) {
  checker.unroll_enough(a);
  checker.unroll_enough(b);
  answer.unroll_suffices = a.complete && b.complete;
  if ((answer.counterexample = checker.find_counterexample(a, b))) {
    answer.message = kOnlyInB;
  } else if (!one_way && (answer.counterexample = checker.find_counterexample(b, a))) {
    answer.counterexample->from_b = false;
    answer.message =
        answer.unroll_suffices ? "B refines A, but A has a result that B does not allow" : kOnlyInA;
  }
  if (answer.counterexample) {
    answer.verdict = different;
    return;
  }
  if (!answer.unroll_suffices) throw LimitExceeded(kUnrollTooSmall);
  require_same_counters(a.module, b.module);
  for (const Shader* shader : {&a, &b}) checker.require_no_assumption(*shader->execution);
  if (checker.is_always_undefined(*a.execution))
    answer.warnings.emplace_back(
        "for every input, A leaves something that it writes undefined, and B may do anything "
        "there");
  answer.verdict = one_way ? refines : equivalent;
}

/// What the proof assumes, if it succeeds. It takes at most half of the time.
std::optional<ThreadProver::Attempt> prove_by_thread(const Shader& source, const Shader& target,
                                                     const EquivOptions& options,
                                                     const Budget& whole) try {
  const Budget budget(whole.seconds_left() / 2);
  ThreadProver prover(source.module, target.module, false, {}, budget);
  ThreadProver::Attempt attempt = prover.attempt(0);
  if (!attempt.holds && prover.has_loops()) attempt = prover.attempt(options.unroll);
  return attempt.holds && attempt.is_complete && !attempt.rests_on_bindings ? std::optional(attempt)
                                                                            : std::nullopt;
} catch (const std::runtime_error& error) {
  if (!leaves_undecided(error)) throw;
  return std::nullopt;
}

/// Empty unless both are proved, or the one that is asked for.
std::optional<Equivalence> compare_by_thread(const Shader& a, const Shader& b,
                                             const EquivOptions& options, const Budget& budget) {
  Equivalence answer{.verdict = options.refines ? refines : equivalent,
                     .unroll_suffices = true,
                     .any_threads = true};
  std::set<std::string> assumptions;
  for (const bool is_forwards : {true, false}) {
    if (!is_forwards && options.refines) break;
    const auto proof = prove_by_thread(is_forwards ? a : b, is_forwards ? b : a, options, budget);
    if (!proof) return std::nullopt;
    assumptions.insert(proof->assumptions.begin(), proof->assumptions.end());
    if (proof->has_floats) assumptions.emplace(kFloatsAreUninterpreted);
  }
  answer.assumptions = {assumptions.begin(), assumptions.end()};
  return answer;
}

Equivalence compare_under(const dxbc::BoundSlots& bound, const dxbc::Program& a,
                          const dxbc::Program& b, const EquivOptions& options,
                          const Budget& budget) {
  const Session session;
  Shader first = shader_of(a, "A", bound);
  Shader second = shader_of(b, "B", bound);
  const Inputs inputs(first.module, second.module);
  RefinementChecker checker(inputs, options, budget);
  Equivalence answer{.threads = volume(options.groups) *
                                std::max(volume(first.module.group), volume(second.module.group))};
  std::optional<Equivalence> by_thread;
  try {
    require_same_counters(first.module, second.module);
    by_thread = compare_by_thread(first, second, options, budget);
    if (by_thread) by_thread->threads = answer.threads;
  } catch (const Unsupported&) {  // the bounded proof says so, unless it finds a difference
  }
  if (by_thread && by_thread->assumptions.empty()) return *by_thread;
  try {
    compare(first, second, checker, options.refines, answer);
  } catch (const LimitExceeded& limit) {
    answer.message = limit.what();
  } catch (const Unsupported& construct) {
    answer.message = construct.what();
    answer.obstacle = Equivalence::Obstacle::unsupported;
  } catch (const InternalError& fault) {
    answer.message = fault.what();
    answer.obstacle = Equivalence::Obstacle::internal_error;
  }
  return by_thread && answer.verdict == undecided &&
                 answer.obstacle != Equivalence::Obstacle::internal_error
             ? *by_thread
             : answer;
}

/// A result of the target on random inputs that the judge finds legal only for it.
std::optional<Counterexample> difference_by_trial(const dxbc::Program& source,
                                                  const dxbc::Program& target, const Extent& groups,
                                                  const Budget& budget) try {
  constexpr uint32_t kTrials = 24;
  const Case like = starter_case(target);
  for (uint32_t seed = 0; seed < kTrials; ++seed) {
    Case own = random_case(like, seed);
    own.launches = {groups};
    const BoundModule bound(compile(own), own.launches, own.bindings);
    translation::Device device(bound, budget);
    if (!device.run(0).gap.empty()) continue;
    const Observation left = device.observation(translation::Device::Undefined::hidden);
    const Case other{source, own.level, own.launches, own.bindings};
    const CheckOptions judging{.timeout = budget.seconds_left()};
    const Judgement refusal = Judge(other, judging).check(left);
    if (refusal.verdict == Verdict::illegal &&
        Judge(own, judging).check(left).verdict == Verdict::legal)
      return Counterexample{std::move(own), true, left, refusal.message};
  }
  return std::nullopt;
} catch (const LimitExceeded&) {
  return std::nullopt;
} catch (const InputError&) {  // the bindings that suit one do not suit the other
  return std::nullopt;
}

/// The bounded proof has no rule for floats, so a difference in them is looked for by running both.
void search_by_trial(const dxbc::Program& a, const dxbc::Program& b, const EquivOptions& options,
                     const Budget& budget, Equivalence& answer) {
  for (const bool from_b : {true, false}) {
    if (!from_b && options.refines) return;
    answer.counterexample =
        difference_by_trial(from_b ? a : b, from_b ? b : a, options.groups, budget);
    if (!answer.counterexample) continue;
    answer.counterexample->from_b = from_b;
    answer.verdict = different;
    answer.message = from_b ? kOnlyInB : kOnlyInA;
    return;
  }
}

}  // namespace

Equivalence equiv(const dxbc::Program& a, const dxbc::Program& b, const EquivOptions& options) {
  shader_of(a, "A", {});
  shader_of(b, "B", {});
  const OpenBindings open = open_bindings(a, b);
  const Budget budget(options.timeout);
  std::optional<Equivalence> answer;
  std::set<std::string> assumptions;
  bool any_threads = true;
  for (const dxbc::BoundSlots& bound : open.choices) {
    Equivalence next = compare_under(bound, a, b, options, budget);
    if (next.verdict == different) return next;
    if (answer && next.warnings.empty()) answer->warnings.clear();
    assumptions.insert(next.assumptions.begin(), next.assumptions.end());
    any_threads &= next.any_threads;
    if (!answer || (next.verdict == undecided && answer->verdict != undecided))
      answer = std::move(next);
  }
  if (answer->verdict == undecided) {
    if (answer->obstacle == Equivalence::Obstacle::unsupported)
      search_by_trial(a, b, options, budget, *answer);
    return *answer;
  }
  answer->assumptions = open.assumptions;
  answer->assumptions.insert(answer->assumptions.end(), assumptions.begin(), assumptions.end());
  answer->any_threads = any_threads;
  if (answer->threads == 1 && !any_threads)
    answer->warnings.emplace_back(
        "only one thread was run, so no race could be seen; --groups 2,1,1 runs two");
  return *answer;
}

}  // namespace dxatom::smt
