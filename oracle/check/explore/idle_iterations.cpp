#include "oracle/check/explore/idle_iterations.h"

#include <algorithm>

namespace dxatom::explore {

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

}  // namespace dxatom::explore
