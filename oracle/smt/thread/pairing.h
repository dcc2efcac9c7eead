#pragma once

#include "oracle/smt/thread/executor.h"

namespace dxatom::smt {

/// Both modules run under one setting, with each effect of the target paired with the likeliest of
/// the source. A pair finds the same word. The pairing is a guess, which failures() puts to the
/// test.
class PairedRun {
 public:
  static constexpr size_t kUnpaired = SIZE_MAX;

  PairedRun(const Prepared& shader, const Prepared& module, const Setting& setting);

  /// If none of these can happen, the target does what the source may.
  [[nodiscard]] std::vector<Obligation> failures() const;
  /// Where the target orders less than the source, or has a barrier of its own. That is a fault
  /// only if other threads can tell, which one thread does not show.
  [[nodiscard]] std::vector<Obligation> doubts() const;
  /// Whether some effect has no partner, or the partners are in another order.
  [[nodiscard]] bool is_rearranged() const;

  Behaviour source, target;

 private:
  Expr pair(const Effect& effect);
  void compare_effects(std::vector<Obligation>& found) const;
  void compare_order(std::vector<Obligation>& found) const;
  void compare_ends(std::vector<Obligation>& found) const;
  [[nodiscard]] bool may_be_ordered(size_t access) const;
  [[nodiscard]] bool orders_enough(size_t sync) const;

  const ir::Module &source_module_, &target_module_;
  std::vector<size_t> of_source_, of_target_;  // the partner of each effect
  size_t last_write_ = 0;                      // of the source, that has been paired
};

}  // namespace dxatom::smt
