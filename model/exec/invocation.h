#pragma once

#include "model/exec/port.h"

namespace dxatom {

/// One thread: its registers, and its place in a kernel.
class Invocation {
 public:
  enum class Stop : uint8_t { finished, at_barrier, out_of_laps };

  Invocation(const Kernel& kernel, Port& port) : kernel_(kernel), port_(port) {}

  /// Starts over, active, with every ID at 0.
  void restart();
  void set(Register target, uint32_t bits) { registers_[target] = Value::known(bits); }
  /// Runs on, for at most `laps` turns of loops since the restart.
  Stop run(uint32_t laps);
  /// The step that it last stopped at.
  [[nodiscard]] const Step& last() const { return *last_; }

 private:
  void execute(const Step& step, Registers& registers, const Cause* doubt);
  void store_element(const Step& step, Registers& registers, const Cause* doubt);
  bool follow_every_path();

  const Kernel& kernel_;
  Port& port_;
  Registers registers_;
  const Step* last_ = nullptr;
  uint32_t next_ = 0;
  uint32_t laps_ = 0;
};

}  // namespace dxatom
