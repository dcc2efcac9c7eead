#include "oracle/check/explore/reordering.h"

#include <algorithm>
#include <deque>
#include <random>
#include <set>

#include "oracle/check/explore/dead_stores.h"

namespace dxatom::explore {
namespace {

constexpr uint32_t kSampleIterations = 4096;
// From which a loop is watched for spinning. Where reads differ, it may return to a state by
// chance.
constexpr uint32_t kIterationsOfOneValue = 8, kIterationsOfMixedValues = kSampleIterations / 2;
constexpr size_t kSampleAccesses = 4096;
constexpr size_t kConstants = 24;
constexpr uint32_t kMixedSamples = 16;

bool may_be_same_word(const BoundModule& bound, const PendingAccess& pending,
                      const Access& access) {
  if (!pending.unresolved)
    return pending.access.view == access.view && pending.access.word == access.word;
  return pending.unresolved->reaches(bound.views, access.view) &&
         may_be(bound.views[access.view], pending.unresolved->at, access.word);
}

/// For a load that has nothing to wait for but its own thread's accesses to its word.
std::optional<PendingAccess> early_load(const BoundModule& bound,
                                        std::span<const PendingAccess> earlier,
                                        PendingAccess load) {
  const Resource& resource = bound.views[load.access.view].resource;
  const auto write = std::find_if(earlier.rbegin(), earlier.rend(), [&](const PendingAccess& each) {
    return each.writes() && may_be_same_word(bound, each, load.access);
  });
  const bool follows_write = std::ranges::any_of(earlier, [&](const PendingAccess& each) {
    return each.writes() && each.certain && may_be_same_word(bound, each, load.access);
  });
  if (!follows_write) {
    load.reordering = Reordering::past_loads;
    return load;
  }
  if (!write->determined ||
      may_bypass_memory<uint32_t>(resource, write->access.kind, write->syncs, load.syncs) == 0)
    return std::nullopt;
  load.reordering = Reordering::forwarded;
  load.access.value = write->access.value;
  return load;
}

/// Whether the store may spare its thread an earlier one that has to wait for a read.
bool may_overwrite(const BoundModule& bound, const LocalState& thread, const Access& store) {
  const auto is_there = [&](const Access& each) {
    return each.view == store.view && each.word == store.word;
  };
  if (store.kind != AccessKind::store || std::ranges::any_of(thread.overwriting, is_there))
    return false;
  bool waits = false;
  for (const PendingAccess& each : thread.pending) {
    const bool is_store = each.unresolved ? each.writes() : each.access.kind == AccessKind::store;
    if (!is_store || !may_be_same_word(bound, each, store)) continue;
    if (waits && (each.unresolved || each.access.line == store.line)) return true;
    waits |= !each.determined;
  }
  return false;
}

/// Runs a thread with a value for each pending read, as a compiler that forwards every store and
/// merges every load would have it. It lists the accesses that no earlier one on their word holds
/// up.
class SampleRun : public MemorySystem {
 public:
  SampleRun(const BoundModule& bound, const LocalState& thread, Meter& meter, uint32_t unwatched,
            std::function<Word()> draw)
      : bound_(bound),
        thread_(thread),
        meter_(meter),
        unwatched_(unwatched),
        speculated_(thread.speculated),
        draw_(std::move(draw)) {
    for (const PendingAccess& each : thread.pending) {
      if (each.certain) certain_.insert(each.site);
    }
    AddressUnit address_unit(bound, *this);
    Invocation invocation(bound.module, address_unit);
    invocation.place(thread.registers, thread.next);
    try {
      Invocation::Stop stop = Invocation::Stop::at_barrier;
      while (stop == Invocation::Stop::at_barrier)
        stop = invocation.run(kSampleIterations + thread.pending.back().site.iterations);
      cut_short_ = stop == Invocation::Stop::out_of_iterations;
    } catch (const Spins&) {
      spins_ = true;
    }
    cut_short_ |= !spins_ && accesses.size() >= kSampleAccesses;
  }

  /// Whether it makes exactly the listed accesses, so that it rules out every other.
  [[nodiscard]] bool is_exact() const {
    const auto is_open = [](const PendingAccess& each) {
      return each.access.value.is_open() || each.access.compare.is_open();
    };
    return !cut_short_ && !spins_ && vague_.empty() && std::ranges::none_of(accesses, is_open);
  }

  /// False only if this run proves that the access depends on what is read.
  [[nodiscard]] bool may_make(const PendingAccess& wanted) const {
    const auto is_there = [&](const PendingAccess& each) {
      return each.writes() == wanted.writes() && may_be_same_word(bound_, each, wanted.access);
    };
    meter_.charge(vague_.size() + accesses.size());
    // A run that spins would go on to make its accesses after any greater number of fences.
    const bool is_beyond = spins_ && std::ranges::any_of(kScopes, [&](Scope scope) {
                             return wanted.syncs.fences[scope] > 0 &&
                                    wanted.syncs.fences[scope] >= syncs_.fences[scope];
                           });
    return cut_short_ || std::ranges::any_of(vague_, is_there) ||
           std::ranges::any_of(accesses, [&](const PendingAccess& each) {
             return each.reordering == wanted.reordering &&
                    may_be_same_access(each.access, wanted.access) &&
                    (is_beyond || each.syncs.fences.values == wanted.syncs.fences.values);
           });
  }

  Value perform(const Access& access) override {
    meter_.charge(16 + thread_.pending.size());
    watch_for_spinning(access.point);
    WordState& word = words_[{access.view, access.word}];
    if (const std::optional<Value> result = made(access)) {
      word.value = access.writes() ? std::nullopt : result;
      word.syncs = syncs_;
      return *result;
    }
    const bool must_wait = word.waits_for && keeps_program_order(*word.waits_for, access.kind);
    if (!must_wait) list(access, Reordering::speculated);
    if (may_overwrite(bound_, thread_, access)) list(access, Reordering::overwriting);
    if (is_certain(access.point) && (access.writes() || !word.waits_for))
      word.waits_for = access.kind;
    const bool is_known = word.value && !access.writes() &&
                          may_bypass_memory<uint32_t>(bound_.views[access.view].resource,
                                                      AccessKind::store, word.syncs, syncs_) != 0;
    const Value result = is_known ? *word.value : Value::known(draw_());
    word.value = access.writes() ? access.value : result;
    if (access.kind == AccessKind::atomic) word.value.reset();
    word.syncs = syncs_;
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    if (vague_.size() < kSampleAccesses) vague_.push_back({.unresolved = access});
  }
  void fence(const ExecutionPoint& point, const Fence& fence) override {
    syncs_.pass(fence, point.label);
  }

  std::vector<PendingAccess> accesses;

 private:
  struct Spins {};
  struct Mark {
    ir::Label label;
    uint32_t iterations;
    Registers registers;
  };
  struct WordState {
    std::optional<Value> value;  // that the last access loaded or stored
    SyncHistory syncs;           // before that access
    std::optional<AccessKind> waits_for;
  };

  void list(const Access& access, Reordering reordering) {
    std::vector<PendingAccess>& all = access.point.uncertainty == nullptr ? accesses : vague_;
    if (all.size() == kSampleAccesses) return;
    all.push_back({.access = access,
                   .site = {access.point.iterations, access.point.label},
                   .syncs = syncs_,
                   .reordering = reordering});
    all.back().access.point = {};
  }

  /// A loop that comes back to the same state waits for another thread, and may never end. The mark
  /// moves on at doubling distances, as in Brent's cycle detection.
  void watch_for_spinning(const ExecutionPoint& point) {
    const uint32_t made = thread_.ahead.empty() ? 0 : thread_.ahead.rbegin()->first.iterations;
    if (point.iterations < made + unwatched_ || point.uncertainty != nullptr) return;
    if (!mark_ || point.iterations >= 2 * mark_->iterations) {
      mark_ = {point.label, point.iterations, *point.registers};
    } else if (mark_->label == point.label) {
      meter_.charge(point.registers->size());
      if (std::ranges::equal(mark_->registers, *point.registers, {}, &Value::word, &Value::word))
        throw Spins();
    }
  }

  /// An earlier access that may yet turn out to be elsewhere holds nothing up.
  [[nodiscard]] bool is_certain(const ExecutionPoint& point) const {
    return certain_.contains({point.iterations, point.label});
  }

  std::optional<Value> made(const Access& access) {
    const auto ahead = thread_.ahead.find({access.point.iterations, access.point.label});
    if (ahead != thread_.ahead.end()) return ahead->second.result;
    const auto same = std::ranges::find_if(
        speculated_, [&](const auto& each) { return may_be_same_access(each.first, access); });
    if (same == speculated_.end()) return std::nullopt;
    const Value result = same->second;
    speculated_.erase(same);
    return result;
  }

  const BoundModule& bound_;
  const LocalState& thread_;
  Meter& meter_;
  uint32_t unwatched_;  // iterations
  std::vector<std::pair<Access, Value>> speculated_;
  std::function<Word()> draw_;
  std::set<Site> certain_;
  std::map<std::pair<ir::ResourceId, uint32_t>, WordState> words_;
  SyncHistory syncs_;
  std::vector<PendingAccess> vague_;  // that an open value may move or leave out
  std::optional<Mark> mark_;
  bool spins_ = false;
  bool cut_short_ = false;
};

/// The values that a shader is likely to tell apart: the edges, and those that it holds.
std::vector<Word> sample_values(const LocalState& thread) {
  std::vector<Word> values{0, 1, 2, 3, kAllBits, kSignBit, ~kSignBit};
  const auto add = [&](const Value& held) {
    if (values.size() < kConstants && std::ranges::count(values, held.word.bits) == 0)
      values.push_back(held.word.bits);
  };
  std::for_each(thread.registers.rbegin(), thread.registers.rend(), add);
  return values;
}

bool is_same(const PendingAccess& a, const PendingAccess& b) {
  return may_be_same_access(a.access, b.access) && a.access.value.word == b.access.value.word &&
         a.access.compare.word == b.access.compare.word &&
         a.syncs.fences.values == b.syncs.fences.values;
}

/// The accesses that some sample makes and none rules out, unless they are ready anyway.
std::vector<PendingAccess> invariant_accesses(const BoundModule& bound, const LocalState& thread,
                                              Meter& meter) {
  const std::vector<Word> values = sample_values(thread);
  std::mt19937 random(1);
  std::vector<PendingAccess> invariant;
  std::deque<SampleRun> runs;
  const auto is_candidate = [&](const PendingAccess& each) {
    const auto is_listed = [&](const PendingAccess& other) {
      return other.reordering == each.reordering && is_same(each, other);
    };
    const auto is_ready = [&](const PendingAccess& other) {
      return other.ready && each.reordering == Reordering::speculated && is_same(each, other);
    };
    meter.charge(thread.pending.size() + invariant.size());
    return std::ranges::none_of(thread.pending, is_ready) &&
           std::ranges::none_of(invariant, is_listed) &&
           std::all_of(runs.begin(), runs.end() - 1,
                       [&](const SampleRun& run) { return run.may_make(each); });
  };
  bool all_listed = false;
  for (size_t sample = 0; sample < values.size() + kMixedSamples; ++sample) {
    const uint32_t unwatched =
        sample < values.size() ? kIterationsOfOneValue : kIterationsOfMixedValues;
    const SampleRun& run = runs.emplace_back(bound, thread, meter, unwatched, [&]() -> Word {
      if (sample < values.size()) return values[sample];
      return sample % 4 == 0 ? random() : values[random() % values.size()];
    });
    std::erase_if(invariant, [&](const PendingAccess& each) { return !run.may_make(each); });
    for (const PendingAccess& each : run.accesses) {
      if (!all_listed && is_candidate(each)) invariant.push_back(each);
    }
    all_listed |= run.is_exact();
    if (all_listed && invariant.empty()) break;
  }
  return invariant;
}

}  // namespace

std::vector<PendingAccess> find_reorderings(const BoundModule& bound, const LocalState& thread,
                                            Meter& meter) {
  std::vector<PendingAccess> found;
  if (!std::ranges::all_of(thread.pending, &PendingAccess::determined))
    found = invariant_accesses(bound, thread, meter);
  for (size_t i = 0; i < thread.pending.size(); ++i) {
    const PendingAccess& each = thread.pending[i];
    if (!each.determined || each.ready || each.writes()) continue;
    meter.charge(i);
    if (const auto load = early_load(bound, std::span(thread.pending).first(i), each))
      found.push_back(*load);
  }
  return found;
}

}  // namespace dxatom::explore
