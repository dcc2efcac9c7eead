#include "oracle/judge/logs/logs.h"

#include <algorithm>

#include "oracle/judge/compare.h"
#include "oracle/judge/logs/breaks.h"
#include "oracle/judge/logs/slots.h"
#include "oracle/judge/logs/weave.h"
#include "oracle/judge/verdicts.h"

namespace dxatom::logs {
namespace {

// Each round reads the results that the round before it made traceable.
constexpr int kRounds = 64;

class Inquiry {
 public:
  Inquiry(const Setup& setup, const Analysis& analysis, const Sight& sight, const Terms& terms,
          const Budget& budget)
      : setup_(setup),
        analysis_(analysis),
        sight_(sight),
        terms_(terms),
        budget_(budget),
        evidence_{setup, sight},
        hazards_(analysis.hazards),
        // Records are replayed as they lie, which is only one of the orders that they may have.
        forced_(!analysis.sees_record_order()) {}

  Judgement judge() && {
    replay();
    evidence_.dependent = journal_.dependent;
    if (terms_.log) evidence_.log = &*terms_.log;
    for (int round = 0; round < kRounds; ++round) {
      const size_t known = evidence_.script.size();
      redeem_tickets();
      const bool log_is_new = round == 0 && terms_.log;
      if (evidence_.script.size() == known && !log_is_new && journal_.dependent) {
        const SlotReading slots = read_slots(evidence_, hazards_, budget_);
        if (slots.refutation && forced_) return *slots.refutation;
        forced_ &= slots.forced;
      }
      if (evidence_.script.size() == known && !log_is_new) break;
      evidence_.script.index();
      replay();
    }
    evidence_.script = {};
    const Judgement judgement = conclude();
    return judgement.verdict == Verdict::illegal && !forced_ ? undecided({}) : judgement;
  }

 private:
  // Where accesses depend on results, those just learned change which of them race.
  void replay() {
    evidence_.races_unknown = evidence_.dependent;
    if (evidence_.dependent) hazards_ = {};
    for (bool news = true; news;) {
      journal_ = {};
      outcome_ = {};
      Recorder recorder(evidence_, hazards_, analysis_.every_order.atomics);
      outcome_ = run_pass(setup_, recorder, RecordOrder::kept);
      journal_ = recorder.finish();
      news = hazards_.learn(recorder.found()) || evidence_.races_unknown;
      evidence_.races_unknown = false;
    }
  }

  /// A word that ends up holding a ticket shows what that read returned.
  void redeem_tickets() {
    std::vector<bool> redeemed(journal_.operations.size() + 1);
    redeemed[0] = true;
    for (const FinalView& last : outcome_.views) {
      for (uint32_t word = 0; word < last.words.size(); ++word) {
        const uint32_t ticket = last.words[word].ticket;
        const auto seen = redeemed[ticket] ? std::nullopt : sight_.fixed_at({last.index, word});
        if (!seen) continue;
        evidence_.script.add(journal_.operations[ticket - 1].site, *seen);
        redeemed[ticket] = true;
      }
    }
  }

  /// The word that the contest leaves to the end, if it does and that was seen.
  Value* final_word(const Contest& contest) {
    if (!contest.last || !sight_.fixed_at(contest.place)) return nullptr;
    for (FinalView& last : outcome_.views) {
      Value* word = last.index == contest.place.view ? &last.at(contest.place.word) : nullptr;
      if (word != nullptr && (!word->is_open() || word->is_unsettled())) return word;
    }
    return nullptr;
  }

  /// What a contest left, and whether another order of it could have left something else.
  struct End {
    std::optional<uint32_t> value;
    bool forced = true;
  };

  std::optional<Judgement> settle(uint32_t index, size_t first, size_t count) {
    const Contest& contest = journal_.contests[index];
    const auto operations = std::span<const Operation>(journal_.operations).subspan(first, count);
    const auto sighted = static_cast<size_t>(
        std::count_if(operations.begin(), operations.end(), std::mem_fn(&Operation::sighted)));
    const bool folds = std::all_of(
        operations.begin(), operations.end(),
        [&](const Operation& each) { return commute(each.atomic, operations[0].atomic); });
    End start{contest.start};
    if (!start.value && contest.previous != kNone) start = ends_[contest.previous];
    const bool only_overwrites = std::all_of(
        operations.begin(), operations.end(),
        [](const Operation& each) { return each.atomic == Atomic::exch && !each.sighted; });
    if (!start.value && only_overwrites) start = {0};
    if (contest.vague || contest.spilled || !start.value) {
      complete_ &= sighted == 0;
      return std::nullopt;
    }
    Value* last_word = final_word(contest);
    const std::optional<uint32_t> end =
        last_word != nullptr ? sight_.at(contest.place) : std::nullopt;
    if (sighted == 0 && folds) {
      for (const Operation& each : operations) start.value = each.left(*start.value);
      ends_[index] = start;
      if (last_word != nullptr && last_word->is_open()) {
        *last_word = {Bits(*start.value),
                      {.line = line_of(operations.back()), .role = Role::updated}};
        forced_ &= start.forced;
      }
      return std::nullopt;
    }

    const Chain found = chain(operations, *start.value, end, budget_);
    if (found.broken && start.forced)
      return accuse(setup_, contest.place, operations, *found.broken);
    complete_ &= found.order.has_value();
    if (!found.order) return std::nullopt;
    uint32_t value = *start.value;
    for (const uint32_t turn : *found.order) {
      if (keeps_turns_) turns_.push_back({static_cast<uint32_t>(first + turn), value});
      if (keeps_turns_ || !contest.last) value = operations[turn].left(value);
    }
    ends_[index] = {value, start.forced && (folds || sighted == count)};
    if (last_word != nullptr) *last_word = Value::known(*end);
    return std::nullopt;
  }

  Judgement conclude() {
    if (outcome_.unfinished_line != 0) return undecided({});
    auto& operations = journal_.operations;
    const auto by_contest = [](const Operation& a, const Operation& b) {
      return std::pair(a.contest, a.site.thread) < std::pair(b.contest, b.site.thread);
    };
    if (!std::is_sorted(operations.begin(), operations.end(), by_contest)) {
      std::stable_sort(operations.begin(), operations.end(), by_contest);
    }
    const bool interlocked =
        (evidence_.dependent && journal_.contests.size() > 1) ||
        std::any_of(operations.begin(), operations.end(), [&](const Operation& each) {
          return !evidence_.dependent ? each.epoch != 0 : each.window != 0;
        });
    keeps_turns_ = interlocked || terms_.wants_order;
    ends_.resize(journal_.contests.size());
    for (size_t first = 0, end = 0; first < operations.size(); first = end) {
      while (end < operations.size() && operations[end].contest == operations[first].contest) ++end;
      if (auto refutation = settle(operations[first].contest, first, end - first))
        return *refutation;
    }
    Judgement judgement = compare(setup_, outcome_, sight_);
    if (judgement.verdict != Verdict::legal) return judgement;
    if (!complete_ || (interlocked && !weaves(setup_, journal_, turns_, evidence_.dependent))) {
      return undecided({});
    }
    judgement.atomics = outcome_.atomics;
    if (terms_.wants_order) judgement.order = events();
    return judgement;
  }

  [[nodiscard]] uint32_t line_of(const Operation& operation) const {
    return setup_.kernel.steps[operation.site.step].line;
  }

  [[nodiscard]] std::vector<Event> events() const {
    std::vector<Event> order;
    for (const Turn& turn : turns_) {
      const Operation& each = journal_.operations[turn.operation];
      const auto [launch, thread] = locate_thread(setup_, each.site.thread);
      order.push_back({launch, thread, line_of(each),
                       name_of(setup_, journal_.contests[each.contest].place), turn.found,
                       each.left(turn.found)});
    }
    return order;
  }

  const Setup& setup_;
  const Analysis& analysis_;
  const Sight& sight_;
  const Terms& terms_;
  const Budget& budget_;
  Evidence evidence_;
  Hazards hazards_;
  Journal journal_;
  Outcome outcome_;
  bool forced_;           // nothing in the script is a guess, so a contradiction is a proof
  bool complete_ = true;  // every result in the script has been explained
  bool keeps_turns_ = false;
  std::vector<End> ends_;  // by contest
  std::vector<Turn> turns_;
};

}  // namespace

Judgement judge(const Setup& setup, const Analysis& analysis, const Sight& sight,
                const Terms& terms, const Budget& budget) {
  return Inquiry(setup, analysis, sight, terms, budget).judge();
}

}  // namespace dxatom::logs
