#include "oracle/check/linearize/contests.h"

#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/linearize/breaks.h"
#include "oracle/check/linearize/recorder.h"
#include "oracle/check/linearize/weave.h"
#include "oracle/check/verdicts.h"

namespace dxatom::linearize {
namespace {

class Referee {
 public:
  Referee(const Hearing& hearing, Journal journal, const Outcome& outcome)
      : hearing_(hearing),
        bound_(hearing.bound),
        journal_(std::move(journal)),
        outcome_(outcome),
        ends_(journal_.contests.size()) {}

  Judgement judge() && {
    auto& operations = journal_.operations;
    const auto by_contest = [](const Operation& a, const Operation& b) {
      return std::pair(a.contest, a.site.thread) < std::pair(b.contest, b.site.thread);
    };
    if (!std::is_sorted(operations.begin(), operations.end(), by_contest))
      std::stable_sort(operations.begin(), operations.end(), by_contest);
    const bool interlocked =
        (journal_.dependent && journal_.contests.size() > 1) ||
        std::any_of(operations.begin(), operations.end(), [&](const Operation& each) {
          return (journal_.dependent ? each.window : each.epoch) != 0;
        });
    keeps_turns_ = interlocked || hearing_.options.wants_order;
    for (size_t first = 0, end = 0; first < operations.size(); first = end) {
      while (end < operations.size() && operations[end].contest == operations[first].contest) ++end;
      if (auto refutation = settle(first, end - first)) return *refutation;
    }

    std::sort(explained_.begin(), explained_.end());
    Judgement judgement =
        compare(bound_, outcome_, hearing_.observed_memory, [&](Place place, const Value& word) {
          return hearing_.observed_memory.fixed_at(place) &&
                 (word.pending_read != 0 ||
                  std::binary_search(explained_.begin(), explained_.end(), place));
        });
    if (judgement.verdict != Verdict::legal) return judgement;
    if (!complete_ || (interlocked && !weaves(bound_, journal_, turns_))) return undecided({});
    judgement.atomics = outcome_.atomics;
    if (hearing_.options.wants_order) judgement.order = events();
    return judgement;
  }

 private:
  /// What a contest left, and whether no other order of it could have left something else.
  struct End {
    std::optional<uint32_t> value;
    bool forced = true;
  };

  /// What was seen of the word, if the contest is the last on it and it is not free to be anything.
  [[nodiscard]] std::optional<uint32_t> seen_end(const Contest& contest) const {
    for (const FinalView& last : outcome_.views) {
      if (!contest.last || last.index != contest.place.view) continue;
      const Value& word =
          contest.place.word < last.words.size() ? last.words[contest.place.word] : *last.counter;
      if (!word.is_open() || word.is_unsettled())
        return hearing_.observed_memory.fixed_at(contest.place);
    }
    return std::nullopt;
  }

  std::optional<Judgement> settle(size_t first, size_t count) {
    const auto operations = std::span<const Operation>(journal_.operations).subspan(first, count);
    const uint32_t index = operations[0].contest;
    const Contest& contest = journal_.contests[index];
    size_t sighted = 0;
    bool folds = true;
    bool only_overwrites = true;
    for (const Operation& each : operations) {
      sighted += each.sighted ? 1 : 0;
      folds &= commute(each.atomic, operations[0].atomic);
      only_overwrites &= each.atomic == AtomicOp::exch && !each.sighted;
    }
    End start{only_overwrites ? contest.start.value_or(0) : contest.start};
    if (!start.value && contest.previous != kNone) start = ends_[contest.previous];
    if (contest.vague || contest.clobbered || !start.value) {
      complete_ &= sighted == 0;
      return std::nullopt;
    }

    const std::optional<uint32_t> end = seen_end(contest);
    uint32_t value = *start.value;
    Chain found;
    if (sighted == 0 && folds) {
      for (const Operation& each : operations) value = each.left(value);
      found = end.value_or(value) == value ? Chain{std::vector<uint32_t>()}
                                           : Chain{.broken = Break{Break::Kind::wrong_end, *end}};
    } else {
      found = chain(operations, value, end, keeps_turns_ || !contest.last, hearing_.budget);
    }
    if (found.broken && start.forced)
      return accuse(bound_, contest.place, operations, *found.broken);
    complete_ &= found.order.has_value();
    if (!found.order) return std::nullopt;
    for (size_t i = 0; (keeps_turns_ || !contest.last) && i < found.order->size(); ++i) {
      const uint32_t turn = (*found.order)[i];
      if (keeps_turns_) turns_.push_back({static_cast<uint32_t>(first + turn), value});
      value = operations[turn].left(value);
    }
    ends_[index] = {value, start.forced && (folds || sighted == count)};
    if (end) explained_.push_back(contest.place);
    return std::nullopt;
  }

  [[nodiscard]] std::vector<Event> events() const {
    std::vector<Event> order;
    for (const Turn& turn : turns_) {
      const Operation& each = journal_.operations[turn.operation];
      const auto [launch, thread] = locate_thread(bound_, each.site.thread);
      order.push_back({launch, thread, bound_.module.code[each.site.step].line,
                       name_of(bound_, journal_.contests[each.contest].place), turn.found,
                       each.left(turn.found)});
    }
    return order;
  }

  const Hearing& hearing_;
  const BoundModule& bound_;
  Journal journal_;
  const Outcome& outcome_;
  std::vector<End> ends_;         // by contest
  std::vector<Place> explained_;  // words whose contests end as they were seen
  std::vector<Turn> turns_;
  bool complete_ = true;  // every result that is known has its place in an order
  bool keeps_turns_ = false;
};

}  // namespace

Judgement judge_contests(const Hearing& hearing, Journal journal, const Outcome& outcome) {
  if (outcome.unfinished_line != 0) return undecided({});
  return Referee(hearing, std::move(journal), outcome).judge();
}

}  // namespace dxatom::linearize
