#include "oracle/check/schedule/repair.h"

#include <algorithm>

namespace dxatom::schedule {

/// Only rounding makes a near miss better than any other.
uint64_t Repair::distance_of(const Machine& machine, std::span<const Place> wrong) const {
  const auto rounds = [](const ir::Instruction& each) {
    return each.as<ir::FloatArith>() != nullptr;
  };
  if (std::ranges::none_of(bound_.module.code, rounds)) return 0;
  uint64_t distance = 0;
  for (const Place place : wrong)
    distance += std::abs(int64_t{machine.value({place}).word.bits} - *ending_.wanted_at(place));
  return distance;
}

void Repair::offer(const Machine& machine, std::vector<Place> wrong) {
  const uint64_t distance = distance_of(machine, wrong);
  if (has_a_start() && std::pair(wrong.size(), distance) > std::pair(wrong_.size(), distance_))
    return;
  distance_ = distance;
  wrong_ = std::move(wrong);
  plan_ = plan_of(machine, is_contended_);
  accesses_.clear();
  writes_.clear();
  for (const Step& step : machine.steps()) {
    if (!step.is_sync && bound_.module.code[step.label].access_kind() != AccessKind::load)
      writes_.push_back({step, static_cast<Index>(accesses_.size())});
    if (is_contended_[step.label]) accesses_.push_back(step);
  }
}

Plan Repair::next() {
  Plan plan = plan_;
  const Place place = wrong_[below(wrong_.size())];
  const Word seen = *ending_.wanted_at(place);
  std::vector<const Write*> writes;
  for (const Write& each : writes_) {
    if (each.step.key.place == place) writes.push_back(&each);
  }
  const Write* write = writes.empty() ? nullptr
                       : one_in(2)    ? writes.back()
                                      : writes[below(writes.size())];
  const std::optional<Index> read = write != nullptr ? source_of(*write) : std::nullopt;
  // The more telling changes come first, and each that does not apply yields to the next.
  const uint32_t choice = write != nullptr ? below(8) : 0;
  const bool is_changed =
      (choice < 3 && fetch_record(plan, place, seen, read)) ||
      (choice < 5 && read && reread(plan, *write, seen, *read)) ||
      (choice < 6 && write != nullptr && write_last(plan, *writes.back(), seen));
  if (!is_changed) shake(plan, place);
  return plan;
}

/// What belongs in the word has gone to another: its thread gets the ticket of `read`.
bool Repair::fetch_record(Plan& plan, Place place, Word seen, std::optional<Index> read) {
  std::vector<const Write*> elsewhere, misplaced;
  for (const Write& each : writes_) {
    const Place own = each.step.key.place;
    if (own != place && own.view == place.view && each.step.after.admits(seen))
      (ending_.wanted_at(own) == seen ? elsewhere : misplaced).push_back(&each);
  }
  if (!misplaced.empty()) elsewhere = std::move(misplaced);
  std::optional<Index> source;
  if (!elsewhere.empty()) {
    source = source_of(*elsewhere[below(elsewhere.size())]);
  } else if (read && one_in(2)) {
    // It may have gone out of bounds. A record often holds its thread's number.
    const bool is_signed = one_in(2);
    source = any([&](const Step& each) {
      return each.label == accesses_[*read].label && (!is_signed || each.thread == seen);
    });
  }
  if (!source) return false;
  read && !one_in(8) ? exchange(plan, *read, *source)
                     : move(plan, *source, read ? *read : anywhere());
  return true;
}

/// The read that feeds the write should find what was seen, or be off by as much as the write is.
bool Repair::reread(Plan& plan, const Write& write, Word seen, Index read) {
  const Step& own = accesses_[read];
  const Word wanted = one_in(2) ? seen : own.before.word.bits + seen - write.step.after.word.bits;
  const bool aims = !one_in(4);
  std::optional<Index> other = any([&](const Step& each) {
    return aims && each.key == own.key && (each.before.admits(wanted) || each.after.admits(wanted));
  });
  if (other && accesses_[*other].before.admits(wanted)) {
    one_in(2) ? move(plan, read, *other) : exchange(plan, read, *other);
    return true;
  }
  if (!other && one_in(2))
    other = any([&](const Step& each) { return each.key == own.key && each.changes(); });
  if (!other && one_in(2)) return false;
  if (other && one_in(2)) {
    move(plan, *other, read);
  } else {
    move(plan, read, other ? *other + 1 : anywhere());
  }
  return true;
}

/// A write that left what was seen, or whose difference would make it, comes later.
bool Repair::write_last(Plan& plan, const Write& last, Word seen) {
  const Word now = last.step.after.word.bits;
  const std::optional<Index> right = any([&](const Step& each) {
    const Word before = each.before.word.bits, after = each.after.word.bits;
    return each.key == last.step.key &&
           (after == seen || now + after - before == seen || (now ^ after ^ before) == seen) &&
           each.writes();
  });
  if (right) move(plan, *right, one_in(2) ? end() : end() - below(end() - *right));
  return right.has_value();
}

/// Any access to the word goes anywhere, but mostly near the end.
void Repair::shake(Plan& plan, Place place) {
  const Index from =
      any([&](const Step& each) { return each.key.place == place; }).value_or(below(end()));
  move(plan, from, one_in(3) ? anywhere() : end() - below(std::min(end(), 1U << below(5))));
}

/// The turns of its thread that lie in between go along, and now and then all, or its group's.
void Repair::move(Plan& plan, Index from, Index to) {
  const uint32_t size = bound_.module.has_barrier && one_in(2) ? bound_.group_size() : 1;
  const uint32_t mover = plan[from].thread / size;
  const bool is_early = to <= from, takes_all = one_in(4);
  const Index first = is_early ? to : takes_all ? 0 : from;
  const Index last = !is_early ? to : takes_all ? end() : from + 1;
  std::stable_partition(plan.begin() + first, plan.begin() + last, [&](const Turn& each) {
    return (each.thread / size == mover) == is_early;
  });
}

/// Two turns change places, or all that their threads have from there on, or ever.
void Repair::exchange(Plan& plan, Index a, Index b) {
  const Turn one = plan[a], other = plan[b];
  if (one_in(3) || one.launch != other.launch) return std::swap(plan[a], plan[b]);
  for (Turn& turn : std::span(plan).subspan(one_in(2) ? 0 : std::min(a, b))) {
    if (turn.launch == one.launch && (turn.thread == one.thread || turn.thread == other.thread))
      turn.thread ^= one.thread ^ other.thread;
  }
}

/// A read that the write may depend on: mostly the one that it is traced to, and else one of its
/// thread or its group.
std::optional<Repair::Index> Repair::source_of(const Write& write) {
  const Step& own = write.step;
  const uint32_t line = own.value_line == 0 || (own.address_line != 0 && one_in(2))
                            ? own.address_line
                            : own.value_line;
  for (Index at = write.turn; at-- > 0;) {
    const ir::Instruction& each = bound_.module.code[accesses_[at].label];
    if (accesses_[at].thread == own.thread && each.result() != ir::kUnused &&
        (line == 0 ? one_in(2) : each.line == line && !one_in(8)))
      return at;
  }
  const uint32_t size = one_in(4) ? bound_.group_size() : 1;
  const auto earlier = [&](uint32_t threads) {
    return any([&](const Step& each) {
      return &each - accesses_.data() < write.turn && each.thread / threads == own.thread / threads;
    });
  };
  const std::optional<Index> found = earlier(size);
  return found ? found : earlier(bound_.group_size());
}

template <class Test>
std::optional<Repair::Index> Repair::any(Test test) {
  std::vector<Index> all;
  for (Index at = 0; at < end(); ++at) {
    if (test(accesses_[at])) all.push_back(at);
  }
  return all.empty() ? std::nullopt : std::optional(all[below(all.size())]);
}

}  // namespace dxatom::schedule
