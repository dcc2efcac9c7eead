#pragma once

#include "model/exec/address_unit.h"

namespace dxatom {

/// The interpreter for one thread. It computes on known bits, so one run covers every value that
/// an open word may have.
class Invocation {
 public:
  enum class Stop : uint8_t { finished, at_barrier, out_of_iterations, paused };

  Invocation(const ir::Module& module, AddressUnit& address_unit)
      : code_(module.code), address_unit_(address_unit) {}

  /// Starts over at instruction `next`.
  void place(const Registers& registers, ir::Label next);
  /// Starts over at the first instruction, and takes only the `restored` ones of the registers.
  void rewind(const Registers& registers, std::span<const ir::Reg> restored);
  void set(ir::Reg reg, Word bits) { registers_[reg].settle(bits); }
  /// Runs on, for at most this many iterations of loops since it was placed.
  Stop run(uint32_t iterations);
  /// Executes the next instruction, or all of those under an open branch.
  Stop step();
  [[nodiscard]] ir::Label next() const { return next_; }
  /// The instruction that it last stopped at.
  [[nodiscard]] const ir::Instruction& last() const { return *last_; }
  /// Whether it ran past a barrier that only some schedules reach.
  [[nodiscard]] bool skipped_a_barrier() const { return skipped_a_barrier_; }
  [[nodiscard]] const Registers& registers() const { return registers_; }

 private:
  struct Executor;

  [[nodiscard]] ExecutionPoint point(ir::Label at, const Registers& registers,
                                     const Cause* uncertainty) const;
  void start_at(ir::Label next);
  bool follow_every_path();
  bool execute_known();
  [[nodiscard]] Stop stop() const;
  template <bool kTraced, bool kSteps = false>
  Stop execute(uint32_t iterations);

  std::span<const ir::Instruction> code_;
  AddressUnit& address_unit_;
  Registers registers_;
  const ir::Instruction* last_ = nullptr;
  ir::Label next_ = 0;
  uint32_t iterations_ = 0;
  bool iteration_unknown_ = false;
  bool skipped_a_barrier_ = false;
};

}  // namespace dxatom
