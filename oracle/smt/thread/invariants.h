#pragma once

#include "oracle/smt/thread/behaviour.h"

namespace dxatom::smt {

enum class ModuleRole : uint8_t { source, target };

/// Which registers are equal at the head of each pair of loops, by van Eijk's partition refinement.
///
/// Registers that are equal on entry start in one class, which has one unknown. A class is split if
/// an iteration does not keep its members equal. Once none is split, the classes hold on entry and
/// are kept by each iteration, so they hold always. The same goes for being a truth.
class Invariants {
 public:
  /// What a register that the loop changes holds as an iteration starts. Loops are paired by their
  /// `number`, in the order in which they are met.
  Expr at_head(ModuleRole role, size_t number, ir::Label end, ir::Reg reg, Expr initial);
  /// Whether every register still has an unknown of its own, to find those that never change.
  [[nodiscard]] bool is_surveying() const { return is_surveying_; }
  /// Returns false once the iterations that were run keep all that was assumed.
  bool refine(const Behaviour& source, const Behaviour& target, Solver& solver);

 private:
  struct Assumed {
    uint32_t partition = 0;
    bool is_constant = false, is_truth = true;
  };
  struct Member {
    Assumed* assumed;
    Expr next;
  };

  bool split(std::span<const Member> members, const std::function<bool(Expr, Expr)>& stay_equal);

  std::map<std::tuple<ModuleRole, ir::Label, ir::Reg>, Assumed> assumed_;
  uint32_t partitions_ = 0;
  bool is_surveying_ = true;
};

}  // namespace dxatom::smt
