#pragma once

#include "model/ir/module.h"

namespace dxatom::ir {

/// Which registers may still be read, before each instruction.
class Liveness {
 public:
  explicit Liveness(const Module& module);

  /// Registers past the module's own, which an engine may add, are always live.
  [[nodiscard]] bool is_live(Label at, Reg reg) const {
    const auto number = static_cast<size_t>(reg);
    return number >= always_.size() || always_[number] || live_[at * always_.size() + number];
  }

 private:
  std::vector<bool> always_;
  std::vector<bool> live_;
};

}  // namespace dxatom::ir
