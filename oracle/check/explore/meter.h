#pragma once

#include <utility>

#include "model/exec/bound_module.h"
#include "oracle/budget.h"

namespace dxatom::explore {

/// Charges a budget for work that comes in small steps, such as a comparison or a copied word.
/// Every loop whose length the case decides is charged, so that a limit on work bounds the time.
class Meter : public Tracer {
 public:
  explicit Meter(Budget& own) : budget(own) {}

  void charge(uint64_t steps) {
    if ((steps_ += steps) >= kBatch) budget.spend(std::exchange(steps_, 0) / kStepsPerAccess);
  }
  /// Behind an open branch, paths are copied and merged as they go.
  void before(ir::Label /*at*/, const Registers& registers, bool is_certain) override {
    charge(is_certain ? 2 : 8 + registers.size() / 8);
  }

  Budget& budget;

 private:
  static constexpr uint64_t kStepsPerAccess = 64;
  static constexpr uint64_t kBatch = 16 * kStepsPerAccess;

  uint64_t steps_ = 0;
};

}  // namespace dxatom::explore
