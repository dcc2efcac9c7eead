#pragma once

#include "model/exec/address_unit.h"

namespace dxatom {

/// One thread: its registers, and its place in a kernel.
class Invocation {
 public:
  enum class Stop : uint8_t { finished, at_barrier, out_of_iterations };

  Invocation(const Kernel& kernel, AddressUnit& address_unit)
      : kernel_(kernel), address_unit_(address_unit) {}

  /// Starts over at step `next`.
  void place(const Registers& registers, uint32_t next);
  void set(Register target, uint32_t bits) { registers_[target].settle(bits); }
  /// Runs on, for at most `iterations` turns of loops since it was placed.
  Stop run(uint32_t iterations);
  /// The step that it last stopped at.
  [[nodiscard]] const Step& last() const { return *last_; }
  /// Whether it ran past a barrier that only some schedules reach.
  [[nodiscard]] bool skipped_a_barrier() const { return skipped_a_barrier_; }
  [[nodiscard]] const Registers& registers() const { return registers_; }

 private:
  [[nodiscard]] ExecutionPoint point(const Step& step, const Registers& registers,
                                     const Cause* uncertainty) const;
  void lose_everything(const ExecutionPoint& point, const Cause& cause);
  void execute(const Step& step, Registers& registers, const Cause* uncertainty);
  void store_element(const Step& step, Registers& registers, const Cause* uncertainty);
  bool follow_every_path();

  const Kernel& kernel_;
  AddressUnit& address_unit_;
  Registers registers_;
  const Step* last_ = nullptr;
  uint32_t next_ = 0;
  uint32_t iterations_ = 0;
  bool adrift_ = false;
  bool skipped_a_barrier_ = false;
};

}  // namespace dxatom
