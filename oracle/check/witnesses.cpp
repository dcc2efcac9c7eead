#include "oracle/check/witnesses.h"

#include <algorithm>

#include "model/error.h"
#include "oracle/check/compare.h"
#include "oracle/check/explore/explore.h"

namespace dxatom {
namespace {

constexpr uint64_t kThreadsToReverse = 1U << 16;
constexpr uint64_t kThreadsToSearch = 16;
constexpr uint64_t kSearchWork = 1U << 13;

}  // namespace

Outcome serial_outcome(const BoundModule& bound, ThreadOrder order) {
  const Hazards none;
  RaceDetector detector(bound.views, none);
  Outcome outcome = run_serially(bound, detector, RecordOrder::kept, order);
  take_views(bound, detector, outcome);
  return outcome;
}

Judgement check_serial_orders(const BoundModule& bound, const ObservedMemory& observed) {
  const auto check = [&](ThreadOrder order) {
    return compare(bound, serial_outcome(bound, order), observed);
  };
  Judgement ascending = check(ThreadOrder::ascending);
  if (ascending.verdict == Verdict::legal || bound.all_threads() > kThreadsToReverse)
    return ascending;
  Judgement descending = check(ThreadOrder::descending);
  return descending.verdict == Verdict::legal ? descending : ascending;
}

void cross_check(const Judgement& refutation, const RaceAnalysis& analysis,
                 const Observation& observation, const Budget& budget) {
  // Without a race there is one execution, and the analysis was a run of it.
  if (refutation.rule == rule::kNoLegalOrder || analysis.hazards.empty()) return;
  const auto require_none = [&](const Judgement& witness, std::string_view method) {
    if (witness.verdict != Verdict::legal) return;
    throw InternalError(
        fmt::format("{} explains a result that a faster method refuted ({}); please report the "
                    "case and the observation",
                    method, refutation.message));
  };
  try {
    Budget small(budget.seconds_left(), kSearchWork);
    BoundModule bound = analysis.watched_by(small);
    bound.repeats = false;
    const ObservedMemory observed(bound, observation);
    // The analysis began with the ascending order, so one word that differs saves running it again.
    const bool is_ruled_out =
        bound.all_threads() > kThreadsToReverse &&
        std::ranges::any_of(analysis.serial_words, [&](const auto& word) {
          return observed.fixed_at(word.first).value_or(word.second) != word.second;
        });
    if (!is_ruled_out) require_none(check_serial_orders(bound, observed), "a serial order");
    if (!analysis.bound.repeats && bound.all_threads() <= kThreadsToSearch)
      require_none(explore::find_execution(bound, analysis.hazards, observation, small),
                   "the exact search");
  } catch (const LimitExceeded&) {  // the refutation has a proof of its own
  }
}

}  // namespace dxatom
