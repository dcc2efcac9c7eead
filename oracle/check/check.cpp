#include <fmt/core.h>

#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/explore/search.h"
#include "oracle/check/linearize/logs.h"
#include "oracle/check/verdicts.h"

namespace dxatom {
namespace {

Judgement in_turn(const BoundModule& bound, const ObservedMemory& observed_memory) {
  const Hazards none;
  RaceDetector detector(bound.views, none);
  Outcome outcome = run_serially(bound, detector, RecordOrder::kept);
  take_views(bound, detector, outcome);
  return compare(bound, outcome, observed_memory);
}

// From the cheapest method to the dearest. Each either decides or leaves it to the next.
Judgement by_order(const BoundModule& bound, const Analysis& analysis,
                   const Observation& observation, const CheckOptions& options, Budget& budget) {
  const ObservedMemory observed_memory(bound, observation);
  Judgement logged = linearize::judge(bound, analysis, observed_memory, options, budget);
  if (logged.verdict != Verdict::undecided) return logged;
  if (!options.wants_order && in_turn(bound, observed_memory).verdict == Verdict::legal) return {};
  try {
    return explore::judge(bound, analysis, observation, budget);
  } catch (const LimitExceeded&) {
    if (options.wants_order && in_turn(analysis.bound, observed_memory).verdict == Verdict::legal)
      return {};
    throw;
  }
}

Judgement decide(const Analysis& analysis, const Observation& observation,
                 const CheckOptions& options, Budget& budget) {
  const ObservedMemory observed_memory(analysis.bound, observation);
  if (analysis.timed_out) return undecided("the time limit was reached");
  Judgement first = compare(analysis.bound, analysis.every_order, observed_memory);
  const bool races = !analysis.hazards.empty();
  const bool settled = first.verdict == Verdict::illegal
                           ? !races || first.rule != "atomic_update"
                           : first.verdict == Verdict::legal && !(races && options.wants_order);
  if (settled || analysis.every_order.unfinished_line != 0) return first;
  try {
    BoundModule bound = analysis.watched_by(budget);
    if (bound.repeats) {
      // Running each invocation once is legal, but failing to explain the result so proves nothing.
      bound.repeats = false;
      const Analysis once(bound, budget.seconds_left());
      Judgement witness = decide(once, observation, options, budget);
      return witness.verdict == Verdict::legal ? witness : first;
    }
    if (first.verdict == Verdict::illegal) {
      // A wrong total is better explained by the two operations that collided.
      Judgement logged = linearize::judge(bound, analysis, observed_memory, options, budget);
      return logged.rule == "lost_update" ? logged : first;
    }
    Judgement exact = by_order(bound, analysis, observation, options, budget);
    if (first.verdict == Verdict::legal && exact.verdict != Verdict::legal) return first;
    return exact;
  } catch (const LimitExceeded& limit) {
    if (first.verdict == Verdict::undecided) first.message += fmt::format(", and {}", limit.what());
    return first;
  }
}

/// Whether the other readings could change anything.
Readings at_stake(const Analysis& analysis) {
  Readings stakes;
  for (const ir::Instruction& each : analysis.bound.module.code) {
    if (each.address() == nullptr) continue;
    const Resource& resource = analysis.bound.module.resources[each.address()->resource];
    const auto* atomic = each.as<ir::AtomicRmw>();
    stakes.stride_wrap |= analysis.every_order.left_bounds && stride_may_wrap(resource);
    stakes.typed_sign |= atomic != nullptr && with_sign_of(resource, atomic->op) != atomic->op;
  }
  return stakes;
}

}  // namespace

Judgement Judge::check(const Observation& observation) const {
  Budget budget(options_.timeout - analysis_->seconds);
  Judgement strict = decide(*analysis_, observation, options_, budget);
  strict.atomics = std::max(strict.atomics, analysis_->every_order.atomics);
  if (!options_.wants_order) strict.order.clear();
  if (strict.verdict != Verdict::illegal) return strict;

  const BoundModule& bound = analysis_->bound;
  const Readings stakes = at_stake(*analysis_);
  for (const Readings other :
       {Readings{true, false}, Readings{false, true}, Readings{true, true}}) {
    if (other.stride_wrap > stakes.stride_wrap || other.typed_sign > stakes.typed_sign) continue;
    const Analysis analysis(
        BoundModule(std::make_shared<ir::Module>(with_readings(bound.module, other)),
                    bound.launches, bound.bindings),
        budget.seconds_left());
    Judgement lenient = decide(analysis, observation, options_, budget);
    lenient.atomics = strict.atomics;
    if (lenient.verdict == Verdict::illegal) continue;
    const bool needs_wrap = other.stride_wrap && !options_.allowed.stride_wrap;
    const bool needs_sign = other.typed_sign && !options_.allowed.typed_sign;
    if (!needs_wrap && !needs_sign) return lenient;
    if (strict.disputed.empty()) strict.disputed = needs_wrap ? kStrideWrap : kTypedSign;
  }
  return strict;
}

}  // namespace dxatom
