#pragma once

#include <unordered_map>

#include "model/exec/kernel.h"

namespace dxatom {

/// Turns instructions other than control flow into a kernel's scalar steps.
class Emitter {
 public:
  Emitter(const Declarations& declared, Readings readings);

  /// Steps emitted from here on carry this instruction's line.
  void begin(const Instruction& instruction);
  void emit_operation();
  /// Returns the step's index.
  uint32_t emit(Step step);
  Register source(const Operand& operand, uint32_t component, char role = 'u');
  Register compute(Opcode opcode, std::array<Register, 5> from, bool second = false);

  Kernel kernel;

 private:
  Register allocate(uint32_t count, const Value& initial);
  Register literal(uint32_t bits);
  /// A value that the current instruction leaves wholly open.
  Register open(Reason reason);
  Register produce(Step step);
  Register index(const Index& index);
  Register unmodified(const Operand& operand, uint8_t component);
  void assign(const Operand& destination, uint8_t component, Register value);
  [[nodiscard]] uint32_t view_of(const Operand& operand) const;
  [[nodiscard]] Atomic atomic_on(const Memory& memory) const;
  Step access(Step::Kind kind, size_t first_address);
  void emit_arithmetic();
  void emit_load();
  void emit_store();
  void emit_atomic();
  void emit_open(Reason reason);

  const Declarations& declared_;
  Readings readings_;
  const Instruction* at_ = nullptr;
  Register temps_ = 0;
  Register immediates_ = 0;
  Register unmodelled_ = 0;
  std::unordered_map<uint32_t, Register> arrays_;
  std::unordered_map<uint32_t, Register> literals_;
  std::vector<Register> scratch_;  // reused by each instruction
  size_t scratch_used_ = 0;
};

}  // namespace dxatom
