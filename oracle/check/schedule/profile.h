#pragma once

#include "oracle/check/schedule/machine.h"

namespace dxatom::schedule {

/// What sample executions suggest of each instruction. A mistake here only costs a search its luck.
class Profile {
 public:
  explicit Profile(const ir::Module& module)
      : is_contended(module.code.size()), writes_(module.code.size()) {}

  void learn(const Machine& machine);
  /// Whether what it writes is still there in the end: always, or with `mostly` more often than
  /// not.
  [[nodiscard]] bool lasts(ir::Label label, bool mostly) const {
    const auto [all, lost] = writes_[label];
    return lost == 0 || (mostly && 2 * lost < all);
  }

  std::vector<bool> is_contended;  // it meets another thread on a word that one of them writes

 private:
  struct Writes {
    uint64_t all = 0, lost = 0;
  };
  std::vector<Writes> writes_;
};

}  // namespace dxatom::schedule
