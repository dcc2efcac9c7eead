#include <fmt/format.h>

#include <algorithm>

#include "model/error.h"
#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"
#include "oracle/check/linearize/linearize.h"
#include "oracle/check/schedule/search.h"
#include "oracle/check/symbolic/symbolic.h"
#include "oracle/check/violation.h"
#include "oracle/check/witnesses.h"

namespace dxatom {
namespace {

constexpr uint64_t kWorkBesideUnknowns = 1U << 18;
constexpr uint64_t kShortSearchWork = 1U << 16;
constexpr uint64_t kWorkAtScale = 1U << 22, kWorkForAThread = 1U << 7;

/// Tries the methods from the cheapest to the most expensive. Each is sound, so the first that
/// decides is right.
class Portfolio {
 public:
  Portfolio(const RaceAnalysis& analysis, const Observation& observation,
            const CheckOptions& options, Budget& budget)
      : analysis_(analysis),
        observation_(observation),
        observed_(analysis.bound, observation),
        options_(options),
        budget_(budget) {}

  Judgement decide() && {
    if (observed_.empty())
      return undecided(
          "nothing was observed, so nothing was judged: the observation has no word of any u#");
    if (analysis_.timed_out)
      return undecided("the time limit was reached; a longer --timeout may decide it");
    Judgement first = compare(analysis_.bound, analysis_.every_order, observed_);
    const bool races = !analysis_.hazards.empty();
    if (analysis_.every_order.unfinished_line != 0) return first;
    if (first.verdict == Verdict::legal && !(races && options_.wants_order)) return first;
    if (first.verdict == Verdict::illegal) return races ? explained(first) : first;
    Judgement found = analysis_.bound.repeats ? run_once_each(first) : find_order(first);
    if (first.verdict == Verdict::legal && found.verdict != Verdict::legal) return first;
    if (found.verdict == Verdict::undecided) found.judged = std::max(found.judged, first.judged);
    // A refutation by order held every word that is not undefined.
    if (found.verdict == Verdict::illegal)
      found.judged =
          compare(analysis_.bound, analysis_.every_order, observed_, [](Place, const Value&) {
            return true;
          }).judged;
    return found;
  }

 private:
  [[nodiscard]] Judgement linearize() const {
    return linearize::judge(analysis_.watched_by(budget_), analysis_, observed_, options_, budget_);
  }

  /// A wrong total is better explained by the two operations that collided.
  [[nodiscard]] Judgement explained(const Judgement& refutation) const try {
    if (refutation.rule != rule::kAtomicUpdate || analysis_.bound.repeats) return refutation;
    Judgement linearized = linearize();
    linearized.judged = refutation.judged;
    return linearized.rule == rule::kLostUpdate ? linearized : refutation;
  } catch (const LimitExceeded&) {
    return refutation;
  }

  /// Running each invocation once is legal, but failing to explain the result so proves nothing.
  [[nodiscard]] Judgement run_once_each(const Judgement& first) const {
    BoundModule bound = analysis_.bound;
    bound.repeats = false;
    const RaceAnalysis once(bound, budget_.seconds_left());
    Judgement witness = Portfolio(once, observation_, options_, budget_).decide();
    return witness.verdict == Verdict::legal ? witness : first;
  }

  /// Runs a method for at most so much work, and most of the time that is left.
  template <class Method>
  std::invoke_result_t<Method, Budget&> within_limits(uint64_t work, Method method) const {
    try {
      Budget own(budget_.seconds_left() * 0.75, std::min(work, options_.work));
      return method(own);
    } catch (const LimitExceeded&) {
      return {};
    }
  }

  /// The methods that take little more than linear time, after a short exact search.
  [[nodiscard]] std::optional<Judgement> decide_cheaply(bool is_unmodelled) const {
    const auto decided = [](Judgement judgement) {
      return judgement.verdict != Verdict::undecided ? std::optional(std::move(judgement))
                                                     : std::nullopt;
    };
    std::optional<Judgement> found = within_limits(kShortSearchWork, [&](Budget& own) {
      return decided(explore::judge(analysis_.watched_by(own), analysis_, observation_, own));
    });
    if (found) return found;
    const uint64_t work = std::max(kWorkAtScale, kWorkForAThread * analysis_.bound.threads(0));
    const symbolic::Inference inference = within_limits(
        2 * work, [&](Budget& own) { return symbolic::infer(analysis_, observed_, own); });
    if (inference.refutation) return inference.refutation;
    found = decided(explore::judge_parts(analysis_.watched_by(budget_), analysis_, observed_,
                                         options_, budget_));
    if (found || is_unmodelled) return found;
    return within_limits(work, [&](Budget& own) {
      return schedule::search(analysis_, observed_, inference.reservations, options_.wants_order,
                              own);
    });
  }

  /// `first` names a word that is in doubt, unless a later method knows a better one.
  [[nodiscard]] Judgement find_order(const Judgement& first) const {
    std::optional<Judgement> serial, unexplained;
    std::string obstacle;
    try {
      Judgement linearized = linearize();
      if (linearized.verdict != Verdict::undecided) return linearized;
      if (!linearized.place.empty()) unexplained = std::move(linearized);
      const BoundModule bound = analysis_.watched_by(budget_);
      serial = check_serial_orders(bound, observed_);
      if (serial->verdict == Verdict::legal && !options_.wants_order) return *serial;
      if (serial->verdict != Verdict::legal) {
        if (const std::optional<Judgement> found = decide_cheaply(first.unmodelled)) return *found;
      }
      // No order explains a word that is not modelled, so the search can only refute the others.
      if (first.unmodelled) budget_.limit(kWorkBesideUnknowns);
      Judgement exact = explore::judge(bound, analysis_, observation_, budget_);
      if (serial->verdict == Verdict::legal && exact.verdict == Verdict::illegal)
        throw InternalError("a serial order explains a result that the exact search refuted");
      if (exact.verdict != Verdict::undecided || !exact.place.empty()) return exact;
      obstacle = exact.message;
    } catch (const LimitExceeded& limit) {
      obstacle =
          fmt::format("{}; fewer threads{} may decide it", limit.what(),
                      options_.log ? "" : ", or a log of what the reads returned (diff --log),");
    }
    if (serial && serial->verdict == Verdict::legal) return *serial;
    Judgement doubt = unexplained.value_or(first);
    if (doubt.unmodelled) return doubt;
    doubt.message += ", and " + obstacle;
    const auto& code = analysis_.bound.module.code;
    const auto sample = std::ranges::find_if(
        code, [](const ir::Instruction& each) { return each.as<ir::Uninterpreted>() != nullptr; });
    if (sample != code.end())
      doubt.message += fmt::format(", unless the sample on {} feeds it",
                                   analysis_.bound.module.lines.name(sample->line));
    return doubt;
  }

  const RaceAnalysis& analysis_;
  const Observation& observation_;
  const ObservedMemory observed_;
  const CheckOptions& options_;
  Budget& budget_;
};

/// The other readings that could change this verdict.
Readings at_stake(const RaceAnalysis& analysis, const Judgement& strict) {
  Readings stakes;
  for (const ir::Instruction& each : analysis.bound.module.code) {
    // Within a group, barriers alone order the same.
    const auto* sync = each.as<ir::Sync>();
    stakes.acquire_release |= sync != nullptr && strict.rule == rule::kNoLegalOrder &&
                              (!sync->fence.is_barrier || sync->fence.scopes[Scope::device]);
    if (each.address() == nullptr) continue;
    const Resource& resource = analysis.bound.module.resources[each.address()->resource];
    const auto* atomic = each.as<ir::AtomicRmw>();
    stakes.stride_wrap |= analysis.every_order.left_bounds && stride_may_wrap(resource);
    stakes.typed_sign |= atomic != nullptr && with_sign_of(resource, atomic->op) != atomic->op;
  }
  for (const auto& [name, reading] : kReadings) stakes.*reading &= !(strict.holds_under.*reading);
  return stakes;
}

/// Each set of those, after all of its own subsets.
std::vector<Readings> combinations_of(const Readings& stakes) {
  std::vector<Readings> sets(1);
  for (const auto& [name, reading] : kReadings) {
    for (size_t i = 0, known = sets.size(); stakes.*reading && i < known; ++i) {
      sets.push_back(sets[i]);
      sets.back().*reading = true;
    }
  }
  return {sets.begin() + 1, sets.end()};
}

/// Marks a refutation as disputed if another reading would not make it, or withdraws it if the user
/// allows that reading.
Judgement under_other_readings(Judgement strict, const RaceAnalysis& analysis,
                               const Observation& observation, const CheckOptions& options,
                               Budget& budget) {
  const BoundModule& bound = analysis.bound;
  for (const Readings other : combinations_of(at_stake(analysis, strict))) {
    const RaceAnalysis lenient({std::make_shared<ir::Module>(with_readings(bound.module, other)),
                                bound.launches, bound.bindings},
                               budget.seconds_left());
    Judgement judgement = Portfolio(lenient, observation, options, budget).decide();
    if (judgement.verdict == Verdict::illegal) {
      cross_check(judgement, lenient, observation, budget);
      continue;
    }
    const auto* needed = std::ranges::find_if(kReadings, [&](const auto& each) {
      return other.*each.second && !(options.allowed.*each.second);
    });
    if (needed == kReadings.end()) return judgement;
    if (strict.disputed.empty()) strict.disputed = needed->first;
  }
  return strict;
}

}  // namespace

Judgement Judge::check(const Observation& observation) const try {
  Budget budget(options_.timeout - analysis_->seconds, options_.work);
  Judgement judgement = Portfolio(*analysis_, observation, options_, budget).decide();
  if (judgement.verdict == Verdict::illegal)
    judgement =
        under_other_readings(std::move(judgement), *analysis_, observation, options_, budget);
  if (judgement.verdict == Verdict::illegal)
    cross_check(judgement, *analysis_, observation, budget);
  judgement.atomics = std::max(judgement.atomics, analysis_->every_order.atomics);
  judgement.lines = analysis_->bound.module.lines;
  if (!options_.wants_order) judgement.order.clear();
  return judgement;
} catch (const InternalError& fault) {
  return {.verdict = Verdict::undecided, .message = fault.what(), .internal_error = true};
}

}  // namespace dxatom
