#pragma once

#include <map>

#include "model/dxbc/program.h"

namespace dxatom::dxbc {

/// Where a program's calls lead. It points into the program.
class Linkage {
 public:
  explicit Linkage(const Program& program);

  /// The labels that an instruction may call: for fcall, one for each class that may be bound.
  [[nodiscard]] std::vector<Register> callees(const Instruction& each) const;

 private:
  std::map<uint32_t, const Instruction*> tables_;
  std::map<uint32_t, const Instruction*> interfaces_;
};

/// Checks that blocks nest, and that calls reach labels without recursion. Throws InputError.
void validate_flow(const Program& program);

}  // namespace dxatom::dxbc
