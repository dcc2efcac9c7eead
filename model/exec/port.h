#pragma once

#include "model/exec/kernel.h"
#include "model/exec/machine.h"

namespace dxatom {

using Registers = std::vector<Value>;

/// Applies the addressing rules to a step's operands, and passes what is left of it to memory.
class Port {
 public:
  Port(Machine& memory, const Kernel& kernel, Readings readings, bool forwards_stores,
       bool repeats_invocations);

  /// A load, store or atomic. A `doubt` is why it may not happen at all.
  Value access(const Step& step, Registers& registers, const Cause* doubt);
  [[nodiscard]] Value constant(const Step& step, const Value& index) const;
  [[nodiscard]] Value size(const Step& step) const;
  /// After a fence, loads are no longer answered from the thread's own dropped stores.
  void fence(Registers& registers) const;

  Machine& machine;
  uint64_t atomics = 0;
  /// For each view, the last write that the rules dropped: a driver's stray write is likely it.
  std::vector<Cause> dropped;

 private:
  struct Target;

  [[nodiscard]] Target target_of(const Step& step, const Registers& registers) const;
  Value load(const Step& step, const Target& target, const Registers& registers);
  Value write(const Step& step, const Target& target, Registers& registers, const Cause* doubt);
  void note_dropped_store(const Step& step, const Target& target, Registers& registers) const;

  const Kernel& kernel_;
  Readings readings_;
  bool forwards_stores_;
  bool repeats_invocations_;
};

}  // namespace dxatom
