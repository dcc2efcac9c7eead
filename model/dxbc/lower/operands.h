#pragma once

#include <unordered_map>

#include "model/ir/instruction.h"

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
  /// A value that the current instruction leaves wholly open.
  Register open(Reason reason);

  Kernel kernel;

 private:
  using Vector = std::array<Register, 4>;
  /// What an instruction gives each of its destinations. All of it is computed before any is
  /// written, since a destination may be a source too.
  using Results = std::array<Vector, 2>;

  // emitter.cpp: registers and operands.
  Register allocate(uint32_t count, const Value& initial);
  Register literal(uint32_t bits);
  Register produce(Step step);
  Register index(const Index& index);
  Register member_index(const Operand& operand);
  Register constant(const Operand& operand, uint8_t component);
  Register unmodified(const Operand& operand, uint8_t component);
  void assign(const Operand& destination, uint8_t component, Register value);
  void deliver(Results results);
  void deliver_open(Reason reason);
  void lose_everything(Reason reason);
  static std::vector<uint8_t> components_of(const Operand& destination);

  // emit_arithmetic.cpp
  [[nodiscard]] bool allows_fast_math(uint8_t component) const;
  Register real(Opcode opcode, std::array<Register, 5> from, bool fast_math = false,
                bool second = false);
  Register convert(Conversion conversion, Register value, uint32_t width = 0);
  Register dot_product(uint32_t terms);
  Register arithmetic(uint8_t component, bool second);
  void emit_arithmetic();

  // emit_memory.cpp
  void emit_memory();
  void emit_for_each_member(const Operand& memory);
  void emit_on(uint32_t view);
  Step access(Step::Kind kind, uint32_t view);
  void emit_load(uint32_t view);
  void emit_store(uint32_t view);
  [[nodiscard]] AtomicOp atomic_on(const Resource& memory) const;
  void emit_atomic(uint32_t view);

  // emit_typed.cpp
  Step texel_access(Step::Kind kind, uint32_t view);
  Step word_of(Step texel, uint32_t word);
  Register unpack(Register word, const Channel& channel, ChannelType type);
  Register pack(Register value, const Channel& channel, ChannelType type);
  void emit_typed_load(uint32_t view);
  void emit_typed_store(uint32_t view);
  Register size_along(uint32_t view, uint8_t axis);
  void emit_resinfo(uint32_t view);

  const Declarations& declared_;
  Readings readings_;
  const Instruction* at_ = nullptr;
  Register temps_ = 0;
  Register immediates_ = 0;
  Register unmodelled_ = 0;
  std::unordered_map<uint32_t, Register> arrays_;
  std::unordered_map<uint32_t, Register> literals_;
  std::map<std::pair<uint32_t, Reason>, Register> opens_;  // by line
  std::vector<Register> scratch_;                          // reused by each instruction
  size_t scratch_used_ = 0;
};

}  // namespace dxatom
