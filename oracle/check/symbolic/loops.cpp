#include "oracle/check/symbolic/loops.h"

#include <algorithm>
#include <set>

namespace dxatom::symbolic {

namespace {

constexpr Word kAboveAlignment = ~Word{3};  // of a byte address

/// Among the labels that every iteration passes, the first with the least state to carry over. It
/// is after the tests that open the loop, so that a thread that only sets a flag and goes round has
/// left.
ir::Label best_cut(const ir::Module& module, const ir::Liveness& liveness, const Loop& loop) {
  const std::vector<ir::Instruction>& code = module.code;
  std::vector<bool> is_skipped(loop.jump + 1 - loop.head);
  std::set<ir::Reg> written;
  for (ir::Label at = loop.head; at < loop.jump; ++at) {
    written.insert(code[at].result());
    const ir::Label* target = code[at].target();
    if (target == nullptr || *target > loop.jump) continue;
    for (ir::Label each = std::min(at, *target) + 1; each < std::max(at + 1, *target); ++each)
      is_skipped[each - loop.head] = true;
  }
  const auto state_at = [&](ir::Label at) {
    return std::ranges::count_if(written, [&](ir::Reg reg) { return liveness.is_live(at, reg); });
  };
  ir::Label cut = loop.head;
  bool has_accessed = false;
  for (ir::Label at = loop.head + 1; at < loop.jump; ++at) {
    const ir::Instruction& last = code[at - 1];
    has_accessed |=
        last.address() != nullptr && module.resources[last.address()->resource].is_writable();
    if (is_skipped[at - loop.head]) continue;
    const bool ends_a_test =
        !has_accessed && last.target() != nullptr && *last.target() > loop.jump;
    if (ends_a_test || (code[at].as<ir::AtomicRmw>() != nullptr && state_at(at) < state_at(cut)))
      cut = at;
  }
  return cut;
}

}  // namespace

ValueSet Variant::values(const ValueSet& entry) const {
  if (entry.empty()) return ValueSet().tainted(taint);
  return ValueSet(stays_nonzero && entry.low() != 0 ? 1 : 0,
                  stays_below_entry ? entry.high() : kAllBits,
                  entry.bits().opened(keeps_alignment ? kAboveAlignment : kAllBits))
      .tainted(taint | entry.taint());
}

bool Variant::admit(const ValueSet& entry, const ValueSet& next) {
  const Variant before = *this;
  const Bits aligned = entry.bits().opened(kAboveAlignment);
  taint |= next.taint();
  keeps_alignment &= either(aligned, next.bits()) == aligned;
  stays_below_entry &= next.high() <= entry.high();
  stays_nonzero &= entry.low() == 0 || next.low() != 0;
  return *this != before;
}

Loops::Loops(const ir::Module& module, const ir::Liveness& liveness)
    : code_(module.code), by_head_(code_.size()), is_covered_(code_.size()) {
  for (ir::Label jump = 0; jump < code_.size(); ++jump) {
    const ir::Label* head = code_[jump].target();
    if (head == nullptr || *head > jump) continue;
    Loop loop{*head, jump, *head};
    loop.has_barrier =
        std::any_of(&code_[*head], &code_[jump], std::mem_fn(&ir::Instruction::is_barrier));
    loop.cut = best_cut(module, liveness, loop);
    if (!loop.has_barrier)
      std::fill(is_covered_.begin() + *head + 1, is_covered_.begin() + jump + 1, true);
    by_head_[*head].push_back(loop);
  }
}

Loop* Loops::at(ir::Label head, ir::Label end) {
  Loop* outermost = nullptr;
  for (Loop& loop : by_head_[head]) outermost = loop.jump < end ? &loop : outermost;
  return outermost;
}

ir::Label Loops::next_meeting(ir::Label begin, ir::Label end) {
  for (; begin < end && !code_[begin].is_barrier(); ++begin) {
    if (const Loop* loop = at(begin, end); loop != nullptr && loop->has_barrier) break;
  }
  return begin;
}

}  // namespace dxatom::symbolic
