#pragma once

#include "model/ir/instruction.h"

namespace dxatom {

/// Which registers may still be read, before each step of a kernel.
class Liveness {
 public:
  Liveness(const Kernel& kernel, size_t views);

  [[nodiscard]] bool is_live(uint32_t step, Register which) const {
    return always_[which] || live_[step * always_.size() + which];
  }

 private:
  std::vector<bool> always_;
  std::vector<bool> live_;
};

}  // namespace dxatom
