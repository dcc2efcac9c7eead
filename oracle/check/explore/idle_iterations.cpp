#include "oracle/check/explore/idle_iterations.h"

#include <algorithm>
#include <utility>

namespace dxatom::explore {
namespace {

/// Whether `read` could stand in the place of `retry` in its word's order, with the same result.
bool could_replace(const Access& read, const Access& retry, const Value& result) {
  return read.view == retry.view && read.word == retry.word && read.returns && retry.returns &&
         (retry.writes() || !read.writes()) && is_idle(read, result);
}

bool passes_no_more_syncs(const SyncHistory& some, const SyncHistory& other) {
  return some.route == other.route && std::ranges::all_of(kScopes, [&](Scope scope) {
           return some.fences[scope] <= other.fences[scope];
         });
}

}  // namespace

bool is_idle(const Access& access, const Value& result) {
  if (access.kind != AccessKind::atomic) return !access.writes();
  if (access.compare.is_open() || access.value.is_open()) return false;
  const Word compare = access.compare.word.bits;
  const Word value = access.value.word.bits;
  const auto keeps = [&](Word old) { return updated(access.atomic, old, compare, value) == old; };
  if (access.returns && !result.is_open()) return keeps(result.word.bits);
  // An atomic that changes any word changes one of these.
  return std::ranges::all_of(std::array<Word, 5>{0, kAllBits, kSignBit, ~kSignBit, compare}, keeps);
}

void IdleIterations::before(ir::Label at, const Registers& registers, bool is_certain) {
  meter_.before(at, registers, is_certain);
  const ir::Instruction& each = space_.bound.module.code[at];
  written_[each.as<ir::Discard>() != nullptr ? ir::kActive : each.result()] = ++time_;
  if (const auto* store = each.as<ir::ArrayStore>()) {
    meter_.charge(store->array.length);
    for (uint32_t i = 0; i < store->array.length; ++i) written_[store->array[i]] = time_;
  }
}

bool IdleIterations::is_candidate(const ExecutionPoint& point) const {
  return space_.in_loop[point.label] && point.uncertainty == nullptr && !point.is_pending();
}

void IdleIterations::mark(const ExecutionPoint& point) {
  if (!is_candidate(point)) return;
  meter_.charge(point.registers->size());
  marks_.push_back({point.label, time_, *point.registers});
}

bool IdleIterations::is_back_at(const ExecutionPoint& point) const {
  if (!is_candidate(point)) return false;
  meter_.charge(marks_.size());
  return std::ranges::any_of(marks_, [&](const Mark& mark) {
    if (mark.label != point.label) return false;
    meter_.charge(mark.registers.size());
    for (uint32_t number = 0; number < mark.registers.size(); ++number) {
      const ir::Reg reg{number};
      if (!space_.liveness.is_live(point.label, reg)) continue;
      const Value& now = (*point.registers)[reg];
      // Two open values may look alike and differ. The marked access writes at the mark's own time.
      const bool is_kept =
          !now.is_open() || (number < written_.size() && written_[reg] < mark.time);
      if (!is_kept || now.word != mark.registers[reg].word) return false;
    }
    return true;
  });
}

bool IdleTrail::extend(const SearchSpace& space, LocalStates& states, const LocalState& from,
                       const PendingAccess& pending, const Value& result) {
  const Transition& step = states.after(from, pending, result);
  const LocalState* before_read = std::exchange(before_read_, nullptr);
  if (pending.unresolved || !is_idle(pending.access, result) ||
      space.may_race_undefined[pending.access.view] || step.passed.route != 0) {
    visited_.clear();
    return true;
  }
  const bool is_next = from.is_in_order() && &pending == from.pending.data();
  if (is_next) before_read_ = &from;
  if (!space.in_loop[pending.site.label]) return true;
  if (is_next && before_read != nullptr &&
      could_replace(before_read->pending[0].access, pending.access, result)) {
    const Transition& shortcut = states.after(*before_read, before_read->pending[0], result);
    if (shortcut.to == step.to && passes_no_more_syncs(shortcut.passed, step.passed)) return false;
  }
  if (from.is_in_order()) visited_.push_back(&from);
  return std::ranges::count(visited_, step.to) == 0;
}

}  // namespace dxatom::explore
