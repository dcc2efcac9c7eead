#pragma once

#include <map>

#include "model/ir/liveness.h"
#include "oracle/check/symbolic/value_set.h"

namespace dxatom::symbolic {

/// A register that a loop changes, with the invariants that no iteration has broken so far. They
/// start out all assumed, and each pass that ends has proved them by induction: Houdini's method.
struct Variant {
  uint8_t taint = 0;
  bool keeps_alignment = true, stays_below_entry = true, stays_nonzero = true;

  /// What it may hold when an iteration starts.
  [[nodiscard]] ValueSet values(const ValueSet& entry) const;
  /// Gives up what `next` breaks, and says whether that was anything.
  bool admit(const ValueSet& entry, const ValueSet& next);
  bool operator==(const Variant&) const = default;
};

struct Loop {
  ir::Label head = 0;
  ir::Label jump = 0;  // back to the head
  ir::Label cut = 0;   // where one iteration ends and the next begins
  bool has_barrier = false;

  // What the passes so far have shown that it needs.
  bool is_summarised = false;
  bool is_long = false;         // it is summarised only for that
  bool repeats_writes = false;  // an iteration that goes round may change memory
  std::map<ir::Reg, Variant> variants;
};

class Loops {
 public:
  Loops(const ir::Module& module, const ir::Liveness& liveness);

  /// The outermost loop that starts at the label and ends before `end`; or null.
  Loop* at(ir::Label head, ir::Label end);
  /// The first barrier or loop with one, from `begin` on; or `end`.
  [[nodiscard]] ir::Label next_meeting(ir::Label begin, ir::Label end);
  /// Whether the label is in a loop without a barrier.
  [[nodiscard]] bool covers(ir::Label label) const { return is_covered_[label]; }

 private:
  const std::vector<ir::Instruction>& code_;
  std::vector<std::vector<Loop>> by_head_;  // innermost first
  std::vector<bool> is_covered_;
};

}  // namespace dxatom::symbolic
