#include "oracle/check/explore/threads.h"

#include <algorithm>
#include <utility>

namespace dxatom::explore {
namespace {

constexpr uint32_t kLaps = 1U << 16;
constexpr size_t kWants = 1U << 12;
constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;

const ir::Module& affordable(const ir::Module& module, Budget& budget) {
  budget.hold(module.code.size() * module.registers.size());
  return module;
}

}  // namespace

void Syncs::pass(const Fence& fence, ir::Label at) {
  SyncCounts::pass(fence);
  if (!fence.is_barrier) return;
  route = route * kMultiplier + at + 1;
  weight *= kMultiplier;
}

Syncs& Syncs::operator+=(const Syncs& later) {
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
class Threads::Replay : public MemorySystem {
 public:
  Replay(const Threads& owner, const Thread& from)
      : thread{from.registers, from.next}, owner_(owner), from_(from) {}

  Value perform(const Access& access) override {
    const auto same_word = [&](const Want& want) {
      return want.certain && !want.unresolved && want.access.view == access.view &&
             want.access.word == access.word;
    };
    const bool behind = std::any_of(thread.wants.begin(), thread.wants.end(), same_word);
    if (const Value* result = made(access.point)) {
      overtook |= behind;
      return *result;
    }
    Want& want = add(access.point);
    want.access = access;
    want.access.point = {};
    want.access.returns &=
        !access.writes() ||
        owner_.liveness_.is_live(want.site.second + 1, access.point.instruction->result());
    want.determined = want.certain && !access.compare.cause.pending && !access.value.cause.pending;
    want.ready = want.determined && !behind;
    return Value::awaited(access.line);
  }

  void unresolved(const UnresolvedAccess& access) override {
    const bool pending = access.cause.pending || access.point.is_pending();
    if (!pending && (!access.writes() || made(access.point) != nullptr)) return;
    Want& want = add(access.point);
    want.unresolved = access;
    want.unresolved->point = {};
    want.certain = !pending;
  }

  void fence(const ExecutionPoint& point, const Fence& fence) override {
    if (point.uncertainty == nullptr) syncs_.pass(fence, point.label);
  }

  void finish() {
    if (!thread.wants.empty()) return;
    thread = {};
    passed += syncs_;
  }

  Thread thread;
  Syncs passed;
  bool overtook = false;

 private:
  /// While nothing is wanted, the past can be forgotten.
  void catch_up(const ExecutionPoint& point) {
    if (!thread.wants.empty() || point.uncertainty != nullptr) return;
    thread = {*point.registers, point.label};
    first_lap_ = point.iterations;
    passed += std::exchange(syncs_, {});
  }

  const Value* made(const ExecutionPoint& point) {
    if (point.is_pending()) return nullptr;
    catch_up(point);
    const auto found = from_.ahead.find({point.iterations, point.label});
    if (found == from_.ahead.end()) return nullptr;
    return &(thread.ahead[{point.iterations - first_lap_, point.label}] = found->second);
  }

  Want& add(const ExecutionPoint& point) {
    if (thread.wants.size() == kWants)
      throw LimitExceeded("a thread makes too many accesses to search");
    return thread.wants.emplace_back(Want{.site = {point.iterations - first_lap_, point.label},
                                          .syncs = syncs_,
                                          .certain = !point.is_pending()});
  }

  const Threads& owner_;
  const Thread& from_;
  Syncs syncs_;
  uint32_t first_lap_ = 0;
};

Threads::Threads(const BoundModule& bound, Budget& budget)
    : bound_(bound), budget_(budget), liveness_(affordable(bound.module, budget)) {}

Move Threads::replay(const Thread& from) {
  Replay replay(*this, from);
  AddressUnit address_unit(bound_, replay);
  Invocation invocation(bound_.module, address_unit);
  invocation.place(from.registers, from.next);
  Invocation::Stop stop = Invocation::Stop::at_barrier;
  while (stop == Invocation::Stop::at_barrier) stop = invocation.run(kLaps);
  if (stop == Invocation::Stop::out_of_iterations)
    throw LimitExceeded("a loop runs too long to search");
  if (replay.overtook) return {};
  replay.finish();

  Thread& thread = replay.thread;
  Digest digest;
  digest << thread.next;
  for (uint32_t each = 0; each < thread.registers.size(); ++each) {
    if (liveness_.is_live(thread.next, ir::Reg{each})) digest << thread.registers[each];
  }
  for (const auto& [site, result] : thread.ahead) digest << site.first << site.second << result;
  const size_t bytes = digest.bytes.size() + thread.registers.size() * sizeof(Value) +
                       thread.wants.size() * sizeof(Want);
  budget_.spend(thread.wants.size());
  thread.number = static_cast<uint32_t>(states_.size());
  const auto [state, is_new] = states_.try_emplace(std::move(digest.bytes), std::move(thread));
  if (is_new) budget_.hold(2 * bytes);
  return {&state->second, replay.passed};
}

Move Threads::start(uint32_t launch, uint32_t thread) {
  const Thread nobody;
  Replay unused(*this, nobody);
  AddressUnit address_unit(bound_, unused);
  Invocation invocation(bound_.module, address_unit);
  bound_.start(invocation, launch, unflatten(thread / bound_.group_size(), bound_.grid(launch)),
               thread % bound_.group_size());
  return replay({invocation.registers()});
}

const Move& Threads::after(const Thread& thread, const Want& want, const Value& result) {
  Digest digest;
  digest << reinterpret_cast<uintptr_t>(&want) << result;
  const auto known = moves_.find(digest.bytes);
  if (known != moves_.end()) return known->second;
  Thread further{thread.registers, thread.next, thread.ahead};
  further.ahead[want.site] = result;
  budget_.hold(2 * sizeof(Move));
  return moves_[digest.bytes] = replay(further);
}

}  // namespace dxatom::explore
