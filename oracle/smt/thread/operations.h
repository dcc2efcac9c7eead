#pragma once

#include "oracle/smt/thread/executor.h"

namespace dxatom::smt {

struct SymbolicWord {
  Expr bits, poison;

  bool operator==(const SymbolicWord&) const = default;
};

using SymbolicRegisters = ir::RegisterMap<SymbolicWord>;

/// Executes a thread's instructions, apart from where its paths go next.
class Operations {
 public:
  Operations(const ir::Module& module, ModuleRole role, const Setting& setting, const Pairing& pair)
      : module_(module), role_(role), setting_(setting), pair_(pair) {}

  SymbolicRegisters first_registers();
  void execute(const ir::Instruction& each, Expr reached, SymbolicRegisters& registers);
  /// The bits of a register whose value matters wherever `reached` holds.
  Expr consume(const ir::Instruction& each, Expr reached, const SymbolicRegisters& registers,
               ir::Reg reg);
  [[nodiscard]] Expr swept(Expr expr) const {
    return setting_.solver != nullptr ? setting_.solver->sweep(expr) : expr;
  }

  Behaviour behaviour{.context = kAlways};
  uint32_t segment = 0, outer_loop = 0;

 private:
  struct Visitor;

  SymbolicWord read(const ir::Instruction& each, const SymbolicRegisters& registers, ir::Reg reg);
  Expr fresh(std::string_view what);

  const ir::Module& module_;
  ModuleRole role_;
  const Setting& setting_;
  const Pairing& pair_;
  uint32_t fresh_ = 0;
};

}  // namespace dxatom::smt
