#include "oracle/smt/refine/equiv.h"

#include <algorithm>

#include "model/dxbc/lower/lower.h"
#include "model/error.h"
#include "oracle/smt/refine/bindings.h"
#include "oracle/smt/refine/refinement.h"

namespace dxatom::smt {
namespace {

using enum Equivalence::Verdict;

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
    answer.message = "B has a result that A does not allow";
  } else if (!one_way && (answer.counterexample = checker.find_counterexample(b, a))) {
    answer.counterexample->from_b = false;
    answer.message = answer.unroll_suffices
                         ? "B refines A, but A has a result that B does not allow"
                         : "A has a result that B does not allow";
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
  return answer;
}

}  // namespace

Equivalence equiv(const dxbc::Program& a, const dxbc::Program& b, const EquivOptions& options) {
  shader_of(a, "A", {});
  shader_of(b, "B", {});
  const OpenBindings open = open_bindings(a, b);
  const Budget budget(options.timeout);
  std::optional<Equivalence> answer;
  for (const dxbc::BoundSlots& bound : open.choices) {
    Equivalence next = compare_under(bound, a, b, options, budget);
    if (next.verdict == different) return next;
    if (answer && next.warnings.empty()) answer->warnings.clear();
    if (!answer || (next.verdict == undecided && answer->verdict != undecided))
      answer = std::move(next);
  }
  if (answer->verdict == undecided) return *answer;
  answer->assumptions = open.assumptions;
  if (answer->threads == 1)
    answer->warnings.emplace_back(
        "only one thread was run, so no race could be seen; --groups 2,1,1 runs two");
  return *answer;
}

}  // namespace dxatom::smt
