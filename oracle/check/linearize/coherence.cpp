#include "oracle/check/linearize/coherence.h"

#include <algorithm>

#include "oracle/check/compare.h"
#include "oracle/check/linearize/conflicts.h"
#include "oracle/check/linearize/happens_before.h"
#include "oracle/check/linearize/recorder.h"
#include "oracle/check/violation.h"

namespace dxatom::linearize {
namespace {

/// What the operations on one word have in common.
struct Summary {
  explicit Summary(std::span<const Operation> operations) {
    for (const Operation& each : operations) {
      observed += each.is_observed ? 1 : 0;
      all_commute &= commute(each.atomic, operations[0].atomic);
      only_overwrite &= each.atomic == AtomicOp::exch && !each.is_observed;
    }
  }

  size_t observed = 0;
  bool all_commute = true;
  bool only_overwrite = true;
};

class CoherenceChecker {
 public:
  CoherenceChecker(const Query& query, History history, const Outcome& outcome)
      : query_(query),
        history_(std::move(history)),
        outcome_(outcome),
        ends_(history_.locations.size()) {}

  Judgement judge() && {
    auto& operations = history_.operations;
    const auto by_location = [](const Operation& a, const Operation& b) {
      return std::pair(a.location, a.site.thread) < std::pair(b.location, b.site.thread);
    };
    if (!std::is_sorted(operations.begin(), operations.end(), by_location))
      std::stable_sort(operations.begin(), operations.end(), by_location);
    const bool coupled = are_words_coupled();
    keeps_order_ = coupled || query_.options.wants_order;
    for (size_t first = 0, end = 0; first < operations.size(); first = end) {
      while (end < operations.size() && operations[end].location == operations[first].location)
        ++end;
      if (auto refutation = check_location(first, end - first)) return *refutation;
    }

    Judgement judgement = compare_the_rest();
    if (judgement.verdict != Verdict::legal) return judgement;
    if (!complete_ || (coupled && !is_happens_before_acyclic(query_.bound, history_, order_)))
      return undecided({});
    judgement.atomics = outcome_.atomics;
    if (query_.options.wants_order) judgement.order = ordered_accesses();
    return judgement;
  }

 private:
  /// What a location's operations left, and whether every order of them leaves the same.
  struct End {
    std::optional<Word> value;
    bool forced = true;
  };

  /// Whether a sync or a dependency ties the order on one word to that on another.
  [[nodiscard]] bool are_words_coupled() const {
    return (history_.dependent && history_.locations.size() > 1) ||
           std::any_of(history_.operations.begin(), history_.operations.end(),
                       [&](const Operation& each) {
                         return (history_.dependent ? each.interval : each.epoch) != 0;
                       });
  }

  [[nodiscard]] End start_of(const LocationHistory& location, const Summary& summary) const {
    if (location.start || summary.only_overwrite) return {location.start.value_or(0)};
    return location.previous != kNone ? ends_[location.previous] : End{};
  }

  /// What was seen of the word, if this history is its last and it is not free to be anything.
  [[nodiscard]] std::optional<Word> observed_end(const LocationHistory& location) const {
    for (const FinalView& last : outcome_.views) {
      if (!location.last || last.index != location.place.view) continue;
      const Value& word = last.at(location.place.word);
      if (!word.is_open() || word.is_unsettled()) return query_.observed.fixed_at(location.place);
    }
    return std::nullopt;
  }

  std::optional<Judgement> check_location(size_t first, size_t count) {
    const auto operations = std::span<const Operation>(history_.operations).subspan(first, count);
    const LocationHistory& location = history_.locations[operations[0].location];
    const Summary summary(operations);
    const End start = start_of(location, summary);
    if (location.has_open_operands || location.clobbered || !start.value) {
      complete_ &= summary.observed == 0;
      return std::nullopt;
    }
    const std::optional<Word> end = observed_end(location);
    const bool needs_order = keeps_order_ || !location.last;
    Word value = *start.value;
    Linearization found{std::vector<uint32_t>()};
    if (summary.observed == 0 && summary.all_commute) {
      for (const Operation& each : operations) value = each.left(value);
      if (end.value_or(value) != value)
        found = {.conflict = Conflict{Conflict::Kind::wrong_end, *end}};
    } else {
      found = euler_trail(operations, value, end, needs_order, query_.budget);
    }
    if (found.conflict && start.forced)
      return report(query_.bound, location.place, operations, *found.conflict);
    complete_ &= found.order.has_value();
    if (!found.order) return std::nullopt;
    if (needs_order) value = follow(*found.order, first, value);
    ends_[operations[0].location] = {
        value, start.forced && (summary.all_commute || summary.observed == count)};
    if (end) explained_.push_back(location.place);
    return std::nullopt;
  }

  /// Returns what the operations from `first` on leave, taken in this order.
  Word follow(const std::vector<uint32_t>& order, size_t first, Word value) {
    for (const uint32_t index : order) {
      if (keeps_order_) order_.push_back({static_cast<uint32_t>(first + index), value});
      value = history_.operations[first + index].left(value);
    }
    return value;
  }

  Judgement compare_the_rest() {
    std::sort(explained_.begin(), explained_.end());
    return compare(query_.bound, outcome_, query_.observed, [&](Place place, const Value& word) {
      return query_.observed.fixed_at(place) &&
             (word.pending_read != 0 ||
              std::binary_search(explained_.begin(), explained_.end(), place));
    });
  }

  [[nodiscard]] std::vector<OrderedAccess> ordered_accesses() const {
    std::vector<OrderedAccess> accesses;
    for (const auto& [index, found] : order_) {
      const Operation& each = history_.operations[index];
      const auto [launch, thread] = locate_thread(query_.bound, each.site.thread);
      accesses.push_back({launch, thread, query_.bound.module.code[each.site.label].line,
                          name_of(query_.bound, history_.locations[each.location].place), found,
                          each.left(found)});
    }
    return accesses;
  }

  const Query& query_;
  History history_;
  const Outcome& outcome_;
  std::vector<End> ends_;         // by location
  std::vector<Place> explained_;  // words whose histories end as they were seen
  std::vector<Linearized> order_;
  bool complete_ = true;  // every result that is known has its place in an order
  bool keeps_order_ = false;
};

}  // namespace

Judgement check_coherence(const Query& query, History history, const Outcome& outcome) {
  if (outcome.unfinished_line != 0) return undecided({});
  return CoherenceChecker(query, std::move(history), outcome).judge();
}

}  // namespace dxatom::linearize
