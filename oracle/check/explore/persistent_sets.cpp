#include "oracle/check/explore/persistent_sets.h"

#include <algorithm>

namespace dxatom::explore {
namespace {

struct Candidate {
  uint32_t thread;
  const PendingAccess* pending;
  uint32_t group = 0;
  uint32_t interval = 0;
};

/// Every pending access of a state, by the words that it may touch.
class Index {
 public:
  Index(const BoundModule& bound, const State& state) : bound_(bound), state_(state) {
    for (uint32_t thread = 0; thread < state.threads.size(); ++thread) {
      for (const PendingAccess& pending : state.threads[thread].local->pending) {
        if (pending.unresolved) {
          unresolved_.push_back({thread, &pending});
        } else {
          exact.emplace_back(key_of(bound, state.threads[thread], pending.access),
                             Candidate{thread, &pending});
        }
      }
    }
    std::stable_sort(exact.begin(), exact.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
  }

  /// The candidates for the word of `exact[first]`, by thread and then in program order.
  std::vector<Candidate>& candidates_at(size_t& first) {
    const WordKey key = exact[first].first;
    candidates_.clear();
    for (; first < exact.size() && exact[first].first == key; ++first)
      candidates_.push_back(exact[first].second);
    for (const Candidate& unresolved : unresolved_) {
      if (may_touch(bound_, state_.threads[unresolved.thread], *unresolved.pending, key))
        candidates_.push_back(unresolved);
    }
    if (!unresolved_.empty()) {
      std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
        return std::pair(a.thread, a.pending) < std::pair(b.thread, b.pending);
      });
    }
    for (Candidate& candidate : candidates_) {
      candidate.group = state_.threads[candidate.thread].group;
      candidate.interval =
          interval_of(bound_, state_.threads[candidate.thread], *candidate.pending, key.place.view);
    }
    return candidates_;
  }

  [[nodiscard]] size_t unresolved() const { return unresolved_.size(); }

  std::vector<std::pair<WordKey, Candidate>> exact;

 private:
  const BoundModule& bound_;
  const State& state_;
  std::vector<Candidate> unresolved_;
  std::vector<Candidate> candidates_;
};

bool fold(const PendingAccess& a, const PendingAccess& b) {
  const Access& x = a.access;
  const Access& y = b.access;
  if (!b.determined || y.returns || x.kind != y.kind || x.atomic != y.atomic) return false;
  return commute(x.atomic, y.atomic) || (y.atomic == AtomicOp::exch && !y.value.is_open() &&
                                         x.value.word.bits == y.value.word.bits);
}

bool is_sure(const Candidate& candidate) {
  return candidate.pending->certain && !candidate.pending->unresolved;
}

/// For each group, the first barrier interval in which it has a candidate that counts.
class FirstIntervals {
 public:
  template <class Counts>
  FirstIntervals(const std::vector<Candidate>& candidates, Counts counts) {
    if (std::ranges::all_of(candidates, [&](const Candidate& each) {
          return each.interval == candidates[0].interval;
        }))
      return;
    for (const Candidate& each : candidates) {
      if (!counts(each)) continue;
      uint32_t& first = firsts_.try_emplace(each.group, each.interval).first->second;
      first = std::min(first, each.interval);
    }
  }

  /// Whether a barrier puts one of those before this one.
  [[nodiscard]] bool precede(const Candidate& candidate) const {
    const auto first = firsts_.find(candidate.group);
    return first != firsts_.end() && first->second < candidate.interval;
  }

 private:
  std::map<uint32_t, uint32_t> firsts_;
};

/// Empty if a thread that sleeps on the word can never wake.
std::optional<PersistentSet> set_on(const State& state, WordKey key,
                                    std::vector<Candidate>& candidates) {
  // Within one group, what lies past a barrier has no say until the rest is done.
  if (std::all_of(candidates.begin(), candidates.end(),
                  [&](const Candidate& each) { return each.group == candidates[0].group; })) {
    uint32_t interval = UINT32_MAX;
    for (const Candidate& candidate : candidates)
      interval = is_sure(candidate) ? std::min(interval, candidate.interval) : interval;
    std::erase_if(candidates,
                  [&](const Candidate& candidate) { return candidate.interval > interval; });
  }

  const FirstIntervals any(candidates, [](const Candidate&) { return true; });
  const FirstIntervals sure(candidates, is_sure);
  PersistentSet set{key};
  bool sleepers = false;
  bool writers = false;
  bool all_commute = !state.has_history;
  uint32_t queued = UINT32_MAX;  // the last thread that was seen to have a sure candidate
  for (const Candidate& candidate : candidates) {
    const bool barred = any.precede(candidate);
    writers |= candidate.pending->writes();
    all_commute &= !barred && fold(*candidates[0].pending, *candidate.pending);
    set.last_interval = std::max(set.last_interval, candidate.interval);
    if (candidate.pending->ready && !barred) {
      const std::vector<WordKey>& sleep_set = state.threads[candidate.thread].sleep_set;
      const bool sleeps = std::count(sleep_set.begin(), sleep_set.end(), key) != 0;
      sleepers |= sleeps;
      if (!sleeps) set.enabled.push_back(candidate.thread);
      set.runs_ahead |= candidate.pending != state.threads[candidate.thread].local->pending.data();
      set.reads |= candidate.pending->access.returns;
    } else if (queued != candidate.thread && !sure.precede(candidate)) {
      set.has_conflicts = true;
    }
    if (is_sure(candidate)) queued = candidate.thread;
  }
  if (sleepers && set.enabled.empty() && !set.has_conflicts) return std::nullopt;
  if (!writers || (set.enabled.size() == 1 && !set.has_conflicts)) {
    set.kind = PersistentSet::Kind::alone;
  } else if (all_commute && !sleepers) {
    set.kind = PersistentSet::Kind::commute;
  }
  return set;
}

bool may_meet(const BoundModule& bound, const ThreadState& reader, const PendingAccess& load,
              const ThreadState& writer, const PendingAccess& write) {
  if (!load.unresolved) return may_touch(bound, writer, write, key_of(bound, reader, load.access));
  if (write.unresolved) return write.unresolved->reaches(bound.views, load.unresolved->view);
  return may_touch(bound, reader, load, key_of(bound, writer, write.access));
}

/// Whether a write may come to a load's word before the load is ready. One that is ready from the
/// start finds any older value by going earlier.
bool may_be_overtaken(const BoundModule& bound, const State& state, const ThreadState& thread,
                      const PendingAccess& load, Meter& meter) {
  const uint32_t view = load.unresolved ? load.unresolved->view : load.access.view;
  const uint32_t interval = interval_of(bound, thread, load, view);
  for (const ThreadState& other : state.threads) {
    meter.charge(1);
    const bool neighbours = other.group == thread.group;
    if (&other == &thread ? load.certain : load.ready && (neighbours || interval == 0)) continue;
    meter.charge(other.local->pending.size());
    for (const PendingAccess& write : other.local->pending) {
      if (!write.writes() || (&other == &thread && &write < &load)) continue;
      const bool apart = neighbours && load.certain && write.certain &&
                         interval_of(bound, other, write, view) != interval;
      if (!apart && may_meet(bound, thread, load, other, write)) return true;
    }
  }
  return false;
}

}  // namespace

bool may_touch(const BoundModule& bound, const ThreadState& thread, const PendingAccess& pending,
               WordKey key) {
  if (!pending.unresolved) return key_of(bound, thread, pending.access) == key;
  const View& view = bound.views[key.place.view];
  if (!pending.unresolved->reaches(bound.views, key.place.view)) return false;
  if (view.is_shared() && key.group != thread.group) return false;
  return key.place.word == view.words() ? reaches_counters(pending.unresolved->clobbers)
                                        : may_be(view, pending.unresolved->at, key.place.word);
}

const PendingAccess* ready_on(const BoundModule& bound, const ThreadState& thread, WordKey key) {
  for (const PendingAccess& pending : thread.local->pending) {
    if (pending.ready && key_of(bound, thread, pending.access) == key) return &pending;
  }
  return nullptr;
}

std::optional<std::vector<PersistentSet>> persistent_sets(const BoundModule& bound,
                                                          const State& state, Meter& meter) {
  Index index(bound, state);
  std::vector<PersistentSet> sets;
  for (size_t next = 0; next < index.exact.size();) {
    const WordKey key = index.exact[next].first;
    meter.charge(8 * index.unresolved());
    std::optional<PersistentSet> set = set_on(state, key, index.candidates_at(next));
    if (!set) return std::nullopt;
    if (!set->enabled.empty()) sets.push_back(std::move(*set));
  }
  return sets;
}

bool can_end_a_wait(const BoundModule& bound, const State& state, const ThreadState& thread,
                    const PendingAccess& pending) {
  const WordKey key = key_of(bound, thread, pending.access);
  const uint32_t interval = interval_of(bound, thread, pending, key.place.view);
  bool wakes = pending.access.returns;
  for (const ThreadState& other : state.threads) {
    wakes |= std::ranges::count(other.sleep_set, key) != 0;
    for (const PendingAccess& earlier : other.local->pending) {
      if (other.group == thread.group &&
          interval_of(bound, other, earlier, key.place.view) < interval &&
          may_touch(bound, other, earlier, key))
        return false;
    }
  }
  return wakes;
}

bool needs_history(const BoundModule& bound, const State& state, Meter& meter) {
  // Barriers alone order nothing that waiting for them on each word does not, within one group.
  const bool spans_groups =
      volume(bound.grid(state.launch)) > 1 &&
      std::any_of(bound.views.begin(), bound.views.end(),
                  [](const View& view) { return is_in_scope(Scope::device, view.resource); });
  for (const ir::Instruction& each : bound.module.code) {
    const auto* sync = each.as<ir::Sync>();
    if (sync == nullptr) continue;
    if (!sync->fence.is_barrier || (spans_groups && sync->fence.scopes[Scope::device])) return true;
  }
  return std::ranges::any_of(state.threads, [&](const ThreadState& thread) {
    return std::ranges::any_of(thread.local->pending, [&](const PendingAccess& each) {
      return !each.writes() && may_be_overtaken(bound, state, thread, each, meter);
    });
  });
}

}  // namespace dxatom::explore
