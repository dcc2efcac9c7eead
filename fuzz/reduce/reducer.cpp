#include "fuzz/reduce/reducer.h"

#include <unordered_set>
#include <utility>

#include "fuzz/reduce/passes.h"
#include "fuzz/triage/blame.h"
#include "model/dxbc/builder.h"
#include "oracle/budget.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

// A pass may leave a loop without an end, which only a time limit tells from a long one. The limit
// is a multiple of the time that the original case takes.
constexpr double kMinSeconds = 0.02;
constexpr double kMaxSlowdown = 5;

/// A test of whether a case is valid, and has no undefined behaviour that `original` does not.
auto as_defined_as(const Case& original, double timeout) {
  const Budget clock(0);
  const UndefinedBehaviour tolerated = undefined_behaviour_of(original, timeout);
  const double limit = kMinSeconds - kMaxSlowdown * clock.seconds_left();
  const bool reads_unset = may_read_unset_temps(*compile(original));
  return [=](const Case& candidate) {
    const auto module = compile(candidate);
    return (reads_unset || !may_read_unset_temps(*module)) &&
           undefined_behaviour_of(candidate, limit, module).is_within(tolerated);
  };
}

}  // namespace

Failure reduce(const Reproducer& reproducer, Failure best, const ReduceOptions& options) {
  using namespace passes;
  const auto is_defined = as_defined_as(best.test_case, reproducer.options.timeout);
  std::unordered_set<size_t> tried;  // so a pass may propose a case that it has not changed
  bool any_rule = false, shrank = true;
  const Accept accept = [&](Case candidate) {
    if (options.must_stop()) return false;
    number_lines(candidate.program);
    try {
      if (!tried.insert(std::hash<std::string>()(case_text(candidate))).second ||
          !is_defined(candidate))
        return false;
    } catch (const std::runtime_error&) {  // invalid, unsupported or endless, but no InternalError
      return false;
    }
    std::optional<Failure> again = reproducer.reproduce(candidate, options.runs);
    if (!again || !again->is_similar_to(best)) return false;
    if (!any_rule && again->judgement.rule != best.judgement.rule) return false;
    best = std::move(*again);
    return shrank = true;
  };
  accept(best.test_case);
  any_rule = options.isolates;
  isolate_atomic(best.test_case, accept);
  any_rule = false;
  while (std::exchange(shrank, false) && !options.must_stop()) {
    for (const auto pass : {shrink_threads, remove_instructions, fold_operands, remove_instructions,
                            remove_declarations, remove_flags, shrink_bindings})
      pass(best.test_case, accept);
  }
  refine_blame(best);
  return best;
}

}  // namespace dxatom
