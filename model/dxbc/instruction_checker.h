#pragma once

#include "model/dxbc/program.h"
#include "model/error.h"

namespace dxatom::dxbc {

/// A base for checks that go through instructions, and name the one that breaks a rule.
class InstructionChecker {
 protected:
  template <class... Args>
  void require(bool holds, fmt::format_string<Args...> rule, Args&&... args) const {
    if (holds) return;
    reject_line(at_->line, "{}: {}", at_->mnemonic(),
                fmt::format(rule, std::forward<Args>(args)...));
  }

  const Instruction* at_ = nullptr;
};

}  // namespace dxatom::dxbc
