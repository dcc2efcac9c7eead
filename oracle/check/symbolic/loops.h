#pragma once

#include <map>

#include "model/ir/liveness.h"

namespace dxatom::symbolic {

struct Loop {
  ir::Label head = 0;
  ir::Label jump = 0;  // back to the head
  ir::Label cut = 0;   // where one iteration ends and the next begins
  bool has_barrier = false;

  // What the passes so far have shown that it needs.
  bool is_summarised = false;
  bool repeats_writes = false;          // an iteration that goes round may change memory
  std::map<ir::Reg, uint8_t> variants;  // the registers that change, each with its taints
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
