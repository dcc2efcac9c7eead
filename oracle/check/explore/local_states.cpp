#include "oracle/check/explore/local_states.h"

#include <algorithm>
#include <utility>

#include "oracle/check/explore/dead_stores.h"
#include "oracle/check/explore/idle_iterations.h"
#include "oracle/check/explore/reordering.h"

namespace dxatom::explore {
namespace {

constexpr uint32_t kIterations = 1U << 16;
constexpr size_t kPendingAccesses = 1U << 12;
constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;

}  // namespace

void SyncHistory::pass(const Fence& fence, ir::Label at) {
  SyncCounts::pass(fence);
  if (!fence.is_barrier) return;
  route = route * kMultiplier + at + 1;
  weight *= kMultiplier;
}

SyncHistory& SyncHistory::operator+=(const SyncHistory& later) {
  for (const Scope scope : kScopes) {
    fences[scope] += later.fences[scope];
    barriers[scope] += later.barriers[scope];
  }
  route = route * later.weight + later.route;
  weight *= later.weight;
  return *this;
}

/// Runs a thread to its end with the reads that it has not made left pending. What still comes out
/// known does not depend on them.
class LocalStates::Replay : public MemorySystem {
 public:
  Replay(const LocalStates& owner, const LocalState& from)
      : thread{from.registers, from.next},
        idle_iterations(owner.space_, owner.meter_),
        owner_(owner),
        from_(from),
        made_to_meet_(from.ahead.size()),
        speculated_(from.speculated),
        dead_stores_(owner.bound_, from.overwriting) {}

  Value perform(const Access& given) override {
    Access access = given;
    access.returns &=
        !access.writes() ||
        owner_.space_.liveness.is_live(access.point.label + 1, access.point.instruction->result());
    arrive(access.point, access.view);
    const Value result = result_of(access);
    if (!is_idle(access, result)) idle_iterations.forget();
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    arrive(access.point, access.view);
    if (access.writes()) idle_iterations.forget();
    const bool waits = access.cause.pending || access.point.is_pending();
    if (!waits && (!access.writes() || made(access.point) != nullptr)) return;
    PendingAccess& pending = add(access.point);
    pending.unresolved = access;
    pending.unresolved->point = {};
    pending.certain = !waits;
  }

  void fence(const ExecutionPoint& point, const Fence& fence) override {
    if (fence.is_barrier) idle_iterations.forget();
    if (point.uncertainty != nullptr) return;
    syncs_.pass(fence, point.label);
    overtook |= dead_stores_.is_exposed_by(fence);
  }

  void finish() {
    overtook |= thread.pending.empty() && !(speculated_.empty() && dead_stores_.all_reached());
    thread.overwriting = dead_stores_.remaining();
    thread.speculated = std::move(speculated_);
    if (!thread.pending.empty()) return;
    thread = {};
    passed += syncs_;
  }

  LocalState thread;
  SyncHistory passed;
  uint32_t first_iteration = 0;
  bool overtook = false;
  bool idled = false;
  IdleIterations idle_iterations;

 private:
  /// An iteration is dropped only while no later access has been made: one of those may rest on a
  /// register that the iteration freed from an earlier read.
  void arrive(const ExecutionPoint& point, ir::ResourceId view) {
    count_repeat(point);
    idled |= made_to_meet_ == 0 && idle_iterations.is_back_at(point);
    const std::vector<bool>& may_race_undefined = owner_.space_.may_race_undefined;
    if (view < may_race_undefined.size() && may_race_undefined[view]) idle_iterations.forget();
    if (made_to_meet_ > 0) idle_iterations.mark(point);
  }

  Value result_of(const Access& access) {
    owner_.meter_.charge(thread.pending.size());
    bool behind = false;  // an earlier access to its word
    bool must_follow = false;
    for (const PendingAccess& earlier : thread.pending) {
      if (!earlier.certain || earlier.unresolved || earlier.access.view != access.view ||
          earlier.access.word != access.word)
        continue;
      behind = true;
      must_follow |= earlier.writes();  // a load that is overtaken reads what was there before
    }
    const MadeAccess* done = made(access.point);
    if (done == nullptr && !must_follow) done = confirm_speculation(access);
    if (done != nullptr) {
      overtook |= must_follow && !done->forwarded;
      return done->result;
    }
    Value forwarded;
    const DeadStores::Fate fate = dead_stores_.meet(access, forwarded);
    if (fate == DeadStores::Fate::absorbed) return forwarded;
    overtook |= fate == DeadStores::Fate::impossible;
    PendingAccess& pending = add(access.point);
    pending.access = access;
    pending.access.point = {};
    pending.determined =
        pending.certain && !access.compare.cause.pending && !access.value.cause.pending;
    pending.ready = pending.determined && !behind;
    return Value::awaited(access.line);
  }

  void count_repeat(const ExecutionPoint& point) {
    const bool may_repeat = point.uncertainty != nullptr && !point.is_pending();
    old_repeat_ = may_repeat ? ++old_repeats_[{point.iterations, point.label}] : 0;
    new_repeat_ = may_repeat ? ++new_repeats_[{point.iterations, point.label}] : 0;
  }
  /// As the state that it started from names the point.
  [[nodiscard]] Site old_site_of(const ExecutionPoint& point) const {
    return {point.iterations, point.label, old_repeat_};
  }
  /// As the state that it is building does.
  [[nodiscard]] Site site_of(const ExecutionPoint& point) const {
    return {point.iterations - first_iteration, point.label, new_repeat_};
  }

  /// While nothing is pending, the past can be forgotten.
  void catch_up(const ExecutionPoint& point) {
    if (!thread.pending.empty() || point.uncertainty != nullptr || dead_stores_.holds_values())
      return;
    dead_stores_.forget_the_past();
    owner_.meter_.charge(point.registers->size());
    thread = {*point.registers, point.label};
    first_iteration = point.iterations;
    new_repeats_.clear();
    passed += std::exchange(syncs_, {});
  }

  const MadeAccess* made(const ExecutionPoint& point) {
    if (point.is_pending()) return nullptr;
    catch_up(point);
    const auto found = from_.ahead.find(old_site_of(point));
    if (found == from_.ahead.end()) return nullptr;
    --made_to_meet_;
    return &(thread.ahead[site_of(point)] = found->second);
  }

  const MadeAccess* confirm_speculation(const Access& access) {
    if (access.point.is_pending() || access.compare.cause.pending || access.value.cause.pending)
      return nullptr;
    const auto same = std::ranges::find_if(
        speculated_, [&](const auto& each) { return may_be_same_access(each.first, access); });
    if (same == speculated_.end()) return nullptr;
    const Value result = same->second;
    speculated_.erase(same);
    idle_iterations.forget();
    return &(thread.ahead[site_of(access.point)] = {result});
  }

  PendingAccess& add(const ExecutionPoint& point) {
    if (thread.pending.size() == kPendingAccesses)
      throw LimitExceeded("a thread makes too many accesses to search");
    return thread.pending.emplace_back(
        PendingAccess{.site = site_of(point), .syncs = syncs_, .certain = !point.is_pending()});
  }

  const LocalStates& owner_;
  const LocalState& from_;
  size_t made_to_meet_;
  std::vector<std::pair<Access, Value>> speculated_;
  DeadStores dead_stores_;
  SyncHistory syncs_;
  std::map<Site, uint32_t> old_repeats_, new_repeats_;
  uint32_t old_repeat_ = 0, new_repeat_ = 0;
};

Transition LocalStates::replay(const LocalState& from) {
  Replay replay(*this, from);
  bound_.tracer = &replay.idle_iterations;
  meter_.charge(4 * from.registers.size());
  AddressUnit address_unit(bound_, replay);
  Invocation invocation(bound_.module, address_unit);
  invocation.place(from.registers, from.next);
  Invocation::Stop stop = Invocation::Stop::at_barrier;
  while (stop == Invocation::Stop::at_barrier) stop = invocation.run(kIterations);
  if (replay.idled) return {};
  if (stop == Invocation::Stop::out_of_iterations)
    throw LimitExceeded("a loop runs too long to search");
  replay.finish();
  if (replay.overtook) return {};

  LocalState& thread = replay.thread;
  StateKey digest;
  digest << thread.next;
  for (uint32_t each = 0; each < thread.registers.size(); ++each) {
    if (space_.liveness.is_live(thread.next, ir::Reg{each})) digest << thread.registers[each];
  }
  digest << thread.ahead.size();
  for (const auto& [site, made] : thread.ahead) digest << site << made.result << made.forwarded;
  for (const auto& [access, result] : thread.speculated)
    digest << access.kind << access.atomic << access.view << access.word << access.compare
           << access.value << result;
  digest << thread.overwriting.size();
  for (const Access& store : thread.overwriting)
    digest << store.line << store.view << store.word << store.value;
  const size_t bytes = digest.bytes.size() + thread.registers.size() * sizeof(Value) +
                       thread.pending.size() * sizeof(PendingAccess);
  meter_.budget.spend(thread.pending.size());
  thread.number = static_cast<uint32_t>(states_.size());
  const auto [state, is_new] = states_.try_emplace(std::move(digest.bytes), std::move(thread));
  if (is_new) meter_.budget.hold(2 * bytes);
  return {&state->second, replay.passed, replay.first_iteration};
}

Transition LocalStates::start(uint32_t launch, uint32_t thread) {
  const LocalState nobody;
  Replay unused(*this, nobody);
  AddressUnit address_unit(bound_, unused);
  Invocation invocation(bound_.module, address_unit);
  bound_.start(invocation, launch, unflatten(thread / bound_.group_size(), bound_.grid(launch)),
               thread % bound_.group_size());
  return replay({invocation.registers()});
}

const Transition& LocalStates::after(const LocalState& thread, const PendingAccess& pending,
                                     const Value& result) {
  StateKey digest;
  digest << reinterpret_cast<uintptr_t>(&pending) << result;
  const auto known = transitions_.find(digest.bytes);
  if (known != transitions_.end()) return known->second;
  LocalState further{thread.registers, thread.next, thread.ahead, thread.speculated,
                     thread.overwriting};
  if (pending.reordering == Reordering::speculated) {
    further.speculated.emplace_back(pending.access, result);
  } else if (pending.reordering == Reordering::overwriting) {
    further.overwriting.push_back(pending.access);
  } else {
    further.ahead[pending.site] = {result, pending.reordering == Reordering::forwarded};
  }
  meter_.budget.hold(2 * sizeof(Transition));
  return transitions_[digest.bytes] = replay(further);
}

const std::vector<PendingAccess>& LocalStates::reorderings(const LocalState& thread) {
  const auto [entry, is_new] = reorderings_.try_emplace(&thread);
  if (is_new) {
    bound_.tracer = &meter_;
    entry->second = find_reorderings(bound_, thread, meter_);
    meter_.budget.hold(100 + entry->second.size() * sizeof(PendingAccess));
  }
  return entry->second;
}

}  // namespace dxatom::explore
