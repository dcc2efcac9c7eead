#include "oracle/check/linearize/logs.h"

#include "oracle/check/linearize/contests.h"
#include "oracle/check/linearize/slots.h"
#include "oracle/check/verdicts.h"

namespace dxatom::linearize {
namespace {

// Each round reads the results that the round before it made traceable.
constexpr int kRounds = 64;

/// A word that ends up holding a ticket shows what that read returned.
template <class Redeem>
void each_ticket(const Outcome& outcome, const ObservedMemory& observed_memory, Redeem redeem) {
  for (const FinalView& last : outcome.views) {
    for (uint32_t word = 0; word < last.words.size(); ++word) {
      const uint32_t pending_read = last.words[word].pending_read;
      if (const auto seen =
              pending_read != 0 ? observed_memory.fixed_at({last.index, word}) : std::nullopt)
        redeem(pending_read - 1, *seen);
    }
  }
}

/// Where results are only stored away, the analysis has all the operations, and nothing is run
/// again.
Judgement judge_as_analysed(const Hearing& hearing, const Analysis& analysis) {
  Journal journal{reserved_vector<Operation>(analysis.journal.operations.size())};
  journal = analysis.journal;
  bool consistent = true;
  each_ticket(analysis.every_order, hearing.observed_memory, [&](uint32_t index, uint32_t seen) {
    Operation& operation = journal.operations[index];
    const Operation before = operation;
    operation.see(seen);
    consistent &= !before.sighted || before.old == operation.old;
  });
  return consistent ? judge_contests(hearing, std::move(journal), analysis.every_order)
                    : undecided({});
}

/// Runs the case again with each result that comes to light, until no more do.
class Inquiry {
 public:
  Inquiry(const Hearing& hearing, const Analysis& analysis)
      : hearing_(hearing),
        evidence_{.bound = hearing.bound,
                  .observed_memory = &hearing.observed_memory,
                  .dependent = analysis.journal.dependent},
        analysis_(analysis),
        hazards_(analysis.hazards),
        // Records are replayed as they lie, which is only one of the orders that they may have.
        forced_(!analysis.sees_record_order()) {}

  Judgement judge() && {
    if (hearing_.options.log) evidence_.log = &*hearing_.options.log;
    if (forced_) redeem_tickets(analysis_.journal, analysis_.every_order);
    for (int round = 0; round < kRounds; ++round) {
      evidence_.script.index();
      replay();
      const size_t known = evidence_.script.size();
      redeem_tickets(journal_, outcome_);
      if (evidence_.script.size() == known && journal_.dependent) {
        const SlotReading slots = read_slots(evidence_, hazards_, hearing_.budget);
        if (slots.refutation && forced_) return *slots.refutation;
        forced_ &= slots.forced;
      }
      if (evidence_.script.size() == known) {
        evidence_.script = {};
        journal_.dependent = evidence_.dependent;
        const Judgement judgement = judge_contests(hearing_, std::move(journal_), outcome_);
        return judgement.verdict == Verdict::illegal && !forced_ ? undecided({}) : judgement;
      }
    }
    return undecided({});
  }

 private:
  // Where accesses depend on results, those just learned change which of them race.
  void replay() {
    evidence_.races_unknown = evidence_.dependent;
    if (evidence_.dependent) hazards_ = {};
    for (bool news = true; news;) {
      journal_ = {};
      outcome_ = {};
      Recorder recorder(evidence_, hazards_, analysis_.journal.operations.size());
      outcome_ = run_serially(hearing_.bound, recorder, RecordOrder::kept);
      news = hazards_.learn(recorder.found()) || evidence_.races_unknown;
      evidence_.races_unknown = false;
      if (news) continue;
      journal_ = recorder.finish();
      take_views(hearing_.bound, recorder, outcome_);
    }
  }

  void redeem_tickets(const Journal& journal, const Outcome& outcome) {
    std::vector<bool> redeemed(journal.operations.size());
    each_ticket(outcome, hearing_.observed_memory, [&](uint32_t index, uint32_t seen) {
      if (!redeemed[index]) evidence_.script.add(journal.operations[index].site, seen);
      redeemed[index] = true;
    });
  }

  const Hearing& hearing_;
  Evidence evidence_;
  const Analysis& analysis_;
  Hazards hazards_;
  Journal journal_;
  Outcome outcome_;
  bool forced_;  // nothing in the script is a guess, so a contradiction is a proof
};

}  // namespace

Judgement judge(const BoundModule& bound, const Analysis& analysis,
                const ObservedMemory& observed_memory, const CheckOptions& options,
                const Budget& budget) {
  const Hearing hearing{bound, observed_memory, options, budget};
  if (!analysis.journal.dependent && !analysis.sees_record_order()) {
    Judgement judgement = judge_as_analysed(hearing, analysis);
    if (judgement.verdict != Verdict::undecided) return judgement;
  }
  return Inquiry(hearing, analysis).judge();
}

}  // namespace dxatom::linearize
