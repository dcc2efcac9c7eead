#include "oracle/check/explore/reordering.h"

#include <algorithm>
#include <random>
#include <set>

namespace dxatom::explore {
namespace {

constexpr uint32_t kSampleIterations = 4096;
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

/// Runs a thread with a value for each pending read, as a compiler that forwards every store and
/// merges every load would have it. It lists the accesses that no earlier one on their word holds
/// up.
class SampleRun : public MemorySystem {
 public:
  SampleRun(const BoundModule& bound, const LocalState& thread, std::function<Word()> draw)
      : views_(bound.views),
        thread_(thread),
        speculated_(thread.speculated),
        draw_(std::move(draw)) {
    for (const PendingAccess& each : thread.pending) {
      if (each.certain) certain_.insert(each.site);
    }
    AddressUnit address_unit(bound, *this);
    Invocation invocation(bound.module, address_unit);
    invocation.place(thread.registers, thread.next);
    while (invocation.run(kSampleIterations) == Invocation::Stop::at_barrier) {
    }
  }

  Value perform(const Access& access) override {
    ++work;
    WordState& word = words_[{access.view, access.word}];
    if (const std::optional<Value> result = made(access)) {
      word.value = access.writes() ? std::nullopt : result;
      word.syncs = syncs_;
      return *result;
    }
    const bool must_wait = word.waits_for && keeps_program_order(*word.waits_for, access.kind);
    if (!must_wait && access.point.uncertainty == nullptr && accesses.size() < kSampleAccesses) {
      accesses.push_back({.access = access,
                          .site = {access.point.iterations, access.point.label},
                          .syncs = syncs_,
                          .reordering = Reordering::speculated});
      accesses.back().access.point = {};
    }
    if (is_certain(access.point) && (access.writes() || !word.waits_for))
      word.waits_for = access.kind;
    const bool is_known = word.value && !access.writes() &&
                          may_bypass_memory<uint32_t>(views_[access.view].resource,
                                                      AccessKind::store, word.syncs, syncs_) != 0;
    const Value result = is_known ? *word.value : Value::known(draw_());
    word.value = access.writes() ? access.value : result;
    if (access.kind == AccessKind::atomic) word.value.reset();
    word.syncs = syncs_;
    return result;
  }

  void unresolved(const UnresolvedAccess&) override {}
  void fence(const ExecutionPoint& point, const Fence& fence) override {
    syncs_.pass(fence, point.label);
  }

  std::vector<PendingAccess> accesses;
  size_t work = 0;

 private:
  struct WordState {
    std::optional<Value> value;  // that the last access loaded or stored
    SyncHistory syncs;           // before that access
    std::optional<AccessKind> waits_for;
  };

  /// An earlier access that may yet turn out to be elsewhere holds nothing up.
  [[nodiscard]] bool is_certain(const ExecutionPoint& point) const {
    return certain_.contains({point.iterations, point.label});
  }

  std::optional<Value> made(const Access& access) {
    const auto ahead = thread_.ahead.find({access.point.iterations, access.point.label});
    if (ahead != thread_.ahead.end()) return ahead->second.result;
    const auto same = std::ranges::find_if(
        speculated_, [&](const auto& each) { return is_same_access(each.first, access); });
    if (same == speculated_.end()) return std::nullopt;
    const Value result = same->second;
    speculated_.erase(same);
    return result;
  }

  const std::vector<View>& views_;
  const LocalState& thread_;
  std::vector<std::pair<Access, Value>> speculated_;
  std::function<Word()> draw_;
  std::set<Site> certain_;
  std::map<std::pair<ir::ResourceId, uint32_t>, WordState> words_;
  SyncHistory syncs_;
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

/// The accesses that every sample makes, and that are not ready anyway.
std::vector<PendingAccess> invariant_accesses(const BoundModule& bound, const LocalState& thread,
                                              Budget& budget) {
  const std::vector<Word> values = sample_values(thread);
  std::mt19937 random(1);
  std::vector<PendingAccess> invariant;
  for (size_t sample = 0; sample < values.size() + kMixedSamples; ++sample) {
    SampleRun run(bound, thread, [&]() -> Word {
      if (sample < values.size()) return values[sample];
      return sample % 4 == 0 ? random() : values[random() % values.size()];
    });
    budget.spend(run.work / 4);
    if (sample == 0) invariant = run.accesses;
    std::erase_if(invariant, [&](const PendingAccess& each) {
      const auto same = [&](const PendingAccess& other) {
        return is_same_access(each.access, other.access) &&
               each.syncs.fences.values == other.syncs.fences.values;
      };
      const auto is_ready = [&](const PendingAccess& other) { return other.ready && same(other); };
      return std::ranges::none_of(run.accesses, same) ||
             (sample == 0 && std::ranges::any_of(thread.pending, is_ready));
    });
    if (invariant.empty()) break;
  }
  return invariant;
}

}  // namespace

std::vector<PendingAccess> find_reorderings(const BoundModule& bound, const LocalState& thread,
                                            Budget& budget) {
  std::vector<PendingAccess> found;
  if (!std::ranges::all_of(thread.pending, &PendingAccess::determined))
    found = invariant_accesses(bound, thread, budget);
  for (size_t i = 0; i < thread.pending.size(); ++i) {
    const PendingAccess& each = thread.pending[i];
    if (!each.determined || each.ready || each.writes()) continue;
    if (const auto load = early_load(bound, std::span(thread.pending).first(i), each))
      found.push_back(*load);
  }
  return found;
}

}  // namespace dxatom::explore
