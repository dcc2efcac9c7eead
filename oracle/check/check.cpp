#include <fmt/core.h>

#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/linearize/linearize.h"
#include "oracle/check/violation.h"

namespace dxatom {
namespace {

Judgement check_serial_order(const BoundModule& bound, const ObservedMemory& observed) {
  const Hazards none;
  RaceDetector detector(bound.views, none);
  Outcome outcome = run_serially(bound, detector, RecordOrder::kept);
  take_views(bound, detector, outcome);
  return compare(bound, outcome, observed);
}

// From the cheapest method to the most expensive. Each is sound, so the first that decides is
// right.
Judgement check_orders(const BoundModule& bound, const RaceAnalysis& analysis,
                       const Observation& observation, const CheckOptions& options,
                       Budget& budget) {
  const ObservedMemory observed(bound, observation);
  Judgement linearized = linearize::judge(bound, analysis, observed, options, budget);
  if (linearized.verdict != Verdict::undecided) return linearized;
  if (!options.wants_order && check_serial_order(bound, observed).verdict == Verdict::legal)
    return {};
  try {
    return explore::judge(bound, analysis, observation, budget);
  } catch (const LimitExceeded&) {
    if (options.wants_order &&
        check_serial_order(analysis.bound, observed).verdict == Verdict::legal)
      return {};
    throw;
  }
}

Judgement decide(const RaceAnalysis& analysis, const Observation& observation,
                 const CheckOptions& options, Budget& budget) {
  const ObservedMemory observed(analysis.bound, observation);
  if (analysis.timed_out) return undecided("the time limit was reached");
  Judgement first = compare(analysis.bound, analysis.every_order, observed);
  const bool races = !analysis.hazards.empty();
  const bool settled = first.verdict == Verdict::illegal
                           ? !races || first.rule != rule::kAtomicUpdate
                           : first.verdict == Verdict::legal && !(races && options.wants_order);
  if (settled || analysis.every_order.unfinished_line != 0) return first;
  try {
    BoundModule bound = analysis.watched_by(budget);
    if (bound.repeats) {
      // Running each invocation once is legal, but failing to explain the result so proves nothing.
      bound.repeats = false;
      const RaceAnalysis once(bound, budget.seconds_left());
      Judgement witness = decide(once, observation, options, budget);
      return witness.verdict == Verdict::legal ? witness : first;
    }
    if (first.verdict == Verdict::illegal) {
      // A wrong total is better explained by the two operations that collided.
      Judgement linearized = linearize::judge(bound, analysis, observed, options, budget);
      return linearized.rule == rule::kLostUpdate ? linearized : first;
    }
    Judgement exact = check_orders(bound, analysis, observation, options, budget);
    if (first.verdict == Verdict::legal && exact.verdict != Verdict::legal) return first;
    return exact;
  } catch (const LimitExceeded& limit) {
    if (first.verdict == Verdict::undecided) first.message += fmt::format(", and {}", limit.what());
    return first;
  }
}

/// Whether the other readings could change anything.
Readings at_stake(const RaceAnalysis& analysis) {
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
    const RaceAnalysis analysis(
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
