#include <fmt/core.h>

#include <algorithm>

#include "oracle/judge/compare.h"
#include "oracle/judge/logs/logs.h"
#include "oracle/judge/search/search.h"
#include "oracle/judge/verdicts.h"

namespace dxatom {
namespace {

Judgement in_turn(const Setup& setup, const Sight& sight) {
  const Hazards none;
  Machine machine(setup.views, none);
  Outcome outcome = run_pass(setup, machine, RecordOrder::kept);
  take_views(setup, machine, outcome);
  return compare(setup, outcome, sight);
}

// From the cheapest method to the dearest. Each either decides or leaves it to the next.
Judgement by_order(const Setup& setup, const Analysis& analysis, const Observation& observation,
                   const Terms& terms, Budget& budget) {
  const Sight sight(setup, observation);
  Judgement logged = logs::judge(setup, analysis, sight, terms, budget);
  if (logged.verdict != Verdict::undecided) return logged;
  if (!terms.wants_order && in_turn(setup, sight).verdict == Verdict::legal) return {};
  try {
    return search::judge(setup, analysis, observation, budget);
  } catch (const OverBudget&) {
    if (terms.wants_order && in_turn(analysis.setup, sight).verdict == Verdict::legal) return {};
    throw;
  }
}

Judgement decide(const Analysis& analysis, const Observation& observation, const Terms& terms,
                 Budget& budget) {
  const Sight sight(analysis.setup, observation);
  if (analysis.timed_out) return undecided("the time limit was reached");
  Judgement first = compare(analysis.setup, analysis.every_order, sight);
  const bool races = !analysis.hazards.empty();
  const bool settled = first.verdict == Verdict::illegal
                           ? !races || first.rule != "atomic_update"
                           : first.verdict == Verdict::legal && !(races && terms.wants_order);
  if (settled || analysis.every_order.unfinished_line != 0) return first;
  try {
    Setup setup = analysis.watched_by(budget);
    if (setup.repeats) {
      // Running each invocation once is legal, but failing to explain the result so proves nothing.
      setup.repeats = false;
      const Analysis once(setup, budget.seconds_left());
      Judgement witness = decide(once, observation, terms, budget);
      return witness.verdict == Verdict::legal ? witness : first;
    }
    if (first.verdict == Verdict::illegal) {
      // A wrong total is better explained by the two operations that collided.
      Judgement logged = logs::judge(setup, analysis, sight, terms, budget);
      return logged.rule == "lost_update" ? logged : first;
    }
    Judgement exact = by_order(setup, analysis, observation, terms, budget);
    if (first.verdict == Verdict::legal && exact.verdict != Verdict::legal) return first;
    return exact;
  } catch (const OverBudget& limit) {
    if (first.verdict == Verdict::undecided) first.message += fmt::format(", and {}", limit.what());
    return first;
  }
}

/// Whether the other readings could change anything.
Readings at_stake(const Analysis& analysis) {
  Readings stakes;
  for (const Step& step : analysis.setup.kernel.steps) {
    if (!step.accesses()) continue;
    const Memory& memory = analysis.setup.views[step.target].memory;
    stakes.stride_wrap |= analysis.every_order.left_bounds && memory.layout == Layout::structured;
    stakes.typed_sign |=
        is_typed(memory.layout) && step.atomic >= Atomic::imax && step.atomic <= Atomic::umin;
  }
  return stakes;
}

}  // namespace

Judgement Judge::check(const Observation& observation) const {
  Budget budget(terms_.timeout - analysis_->seconds);
  Judgement strict = decide(*analysis_, observation, terms_, budget);
  strict.atomics = std::max(strict.atomics, analysis_->every_order.atomics);
  if (!terms_.wants_order) strict.order.clear();
  if (strict.verdict != Verdict::illegal) return strict;

  const Case& subject = analysis_->setup.subject;
  const Readings stakes = at_stake(*analysis_);
  for (const Readings other :
       {Readings{true, false}, Readings{false, true}, Readings{true, true}}) {
    if (other.stride_wrap > stakes.stride_wrap || other.typed_sign > stakes.typed_sign) continue;
    const Analysis analysis(Setup(subject, std::make_shared<Compiled>(*shader(), other)),
                            budget.seconds_left());
    Judgement lenient = decide(analysis, observation, terms_, budget);
    lenient.atomics = strict.atomics;
    if (lenient.verdict == Verdict::illegal) continue;
    const bool needs_wrap = other.stride_wrap && !terms_.allowed.stride_wrap;
    const bool needs_sign = other.typed_sign && !terms_.allowed.typed_sign;
    if (!needs_wrap && !needs_sign) return lenient;
    if (strict.disputed.empty()) strict.disputed = needs_wrap ? kStrideWrap : kTypedSign;
  }
  return strict;
}

}  // namespace dxatom
