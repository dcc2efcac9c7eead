#pragma once

#include "oracle/check/schedule/machine.h"

namespace dxatom::schedule {

/// What sample executions suggest of each instruction. A mistake here only costs a search its luck.
struct Profile {
  explicit Profile(const ir::Module& module)
      : is_contended(module.code.size()), is_overwritten(module.code.size()) {}

  void learn(const Machine& machine);

  std::vector<bool> is_contended;    // it meets another thread on a word that one of them writes
  std::vector<bool> is_overwritten;  // what it writes need not be there in the end
};

}  // namespace dxatom::schedule
