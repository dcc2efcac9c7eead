#include "oracle/check/linearize/linearize.h"

#include "oracle/check/linearize/coherence.h"
#include "oracle/check/linearize/slot_matcher.h"
#include "oracle/check/violation.h"

namespace dxatom::linearize {
namespace {

// Each round reads the results that the round before it made traceable.
constexpr int kRounds = 64;

/// A word that ends up holding a pending read shows what that read returned.
template <class Visit>
void each_observed_read(const Outcome& outcome, const ObservedMemory& observed, Visit visit) {
  for (const FinalView& last : outcome.views) {
    for (uint32_t word = 0, end = last.view.words(); word < end; ++word) {
      const uint32_t pending_read = last.words[word].pending_read;
      if (const auto seen =
              pending_read != 0 ? observed.fixed_at({last.index, word}) : std::nullopt)
        visit(pending_read - 1, *seen);
    }
  }
}

/// Where results are only stored away, the analysis has all the operations, and nothing is run
/// again.
Judgement judge_as_analysed(const Query& query, const RaceAnalysis& analysis) {
  History history{reserved_vector<Operation>(analysis.history.operations.size())};
  history = analysis.history;
  bool consistent = true;
  each_observed_read(analysis.every_order, query.observed, [&](uint32_t index, uint32_t seen) {
    Operation& operation = history.operations[index];
    const Operation before = operation;
    operation.observe(seen);
    consistent &= !before.is_observed || before.old == operation.old;
  });
  return consistent ? check_coherence(query, std::move(history), analysis.every_order)
                    : undecided({});
}

/// Runs the case again with each result that comes to light, until no more do.
class ReplayFixpoint {
 public:
  ReplayFixpoint(const Query& query, const RaceAnalysis& analysis)
      : query_(query),
        inputs_{.bound = query.bound,
                .observed = &query.observed,
                .dependent = analysis.history.dependent},
        analysis_(analysis),
        hazards_(analysis.hazards),
        // Records are replayed as they lie, which is only one of the orders that they may have.
        forced_(!analysis.sees_record_order()) {}

  Judgement judge() && {
    if (query_.options.log) inputs_.log = &*query_.options.log;
    if (forced_) learn_results(analysis_.history, analysis_.every_order);
    for (int round = 0; round < kRounds; ++round) {
      inputs_.results.index();
      replay();
      // An undefined result need not be the same at each use, so the one observed is only a guess.
      forced_ &= !history_.has_undefined;
      const size_t known = inputs_.results.size();
      learn_results(history_, outcome_);
      if (inputs_.results.size() == known && history_.dependent) {
        const SlotMatching slots = match_slots(inputs_, hazards_, query_.budget);
        if (slots.refutation && forced_) return *slots.refutation;
        forced_ &= slots.forced;
      }
      if (inputs_.results.size() == known) {
        inputs_.results = {};
        history_.dependent = inputs_.dependent;
        const Judgement judgement = check_coherence(query_, std::move(history_), outcome_);
        return judgement.verdict == Verdict::illegal && !forced_ ? undecided({}) : judgement;
      }
    }
    return undecided({});
  }

 private:
  // Where accesses depend on results, those just learned change which of them race.
  void replay() {
    inputs_.races_unknown = inputs_.dependent;
    if (inputs_.dependent) hazards_ = {};
    for (bool changed = true; changed;) {
      history_ = {};
      outcome_ = {};
      HistoryRecorder recorder(inputs_, hazards_, analysis_.history.operations.size());
      outcome_ = run_serially(query_.bound, recorder, RecordOrder::kept);
      changed = hazards_.learn(recorder.found()) || inputs_.races_unknown;
      inputs_.races_unknown = false;
      if (changed) continue;
      history_ = recorder.finish();
      take_views(query_.bound, recorder, outcome_);
    }
  }

  void learn_results(const History& history, const Outcome& outcome) {
    std::vector<bool> learned(history.operations.size());
    each_observed_read(outcome, query_.observed, [&](uint32_t index, uint32_t seen) {
      if (!learned[index]) inputs_.results.add(history.operations[index].site, seen);
      learned[index] = true;
    });
  }

  const Query& query_;
  ReplayInputs inputs_;
  const RaceAnalysis& analysis_;
  Hazards hazards_;
  History history_;
  Outcome outcome_;
  bool forced_;  // nothing in the known results is a guess, so a contradiction is a proof
};

}  // namespace

Judgement judge(const BoundModule& bound, const RaceAnalysis& analysis,
                const ObservedMemory& observed, const CheckOptions& options, const Budget& budget) {
  const Query query{bound, observed, options, budget};
  if (!analysis.history.dependent && !analysis.sees_record_order()) {
    Judgement judgement = judge_as_analysed(query, analysis);
    if (judgement.verdict != Verdict::undecided) return judgement;
  }
  return ReplayFixpoint(query, analysis).judge();
}

}  // namespace dxatom::linearize
