#pragma once

#include "model/exec/bound_module.h"
#include "model/exec/memory_system.h"

namespace dxatom {

/// Applies the addressing rules to a step's operands, and passes what is left of it to memory.
class AddressUnit {
 public:
  AddressUnit(const BoundModule& bound, MemorySystem& memory);

  /// Takes a load, store or atomic, and sets the step's result.
  void access(const ExecutionPoint& point, Registers& registers);
  [[nodiscard]] Value constant(const Step& step, const Value& index) const;
  [[nodiscard]] Value size(const Step& step) const;
  /// Loses every view unless other threads had the same index at this point.
  void expect_uniform(const ExecutionPoint& point);
  /// After a fence, loads are no longer answered from the thread's own dropped stores.
  void fence(const ExecutionPoint& point, Registers& registers);
  /// Now and then, lets the caller stop a long run.
  void poll() {
    if (++polls_ % 1024 == 0 && bound_.watchdog) bound_.watchdog();
  }

  MemorySystem& memory_system;
  uint64_t atomics = 0;
  bool left_bounds = false;  // some address was not, or may not have been, a valid one
  /// For each view, the last write that the rules dropped: a driver's stray write is likely it.
  std::vector<Cause> dropped;

 private:
  struct Target;

  [[nodiscard]] uint32_t plain_word(const Step& step, const Registers& registers) const;
  Value access_in_doubt(ExecutionPoint point, Registers& registers);
  Target target_of(const Step& step, const Registers& registers);
  Value load(const ExecutionPoint& point, uint32_t word);
  Value write(const ExecutionPoint& point, uint32_t word, bool optional = false);
  Value load_astray(const ExecutionPoint& point, const Target& target);
  Value write_astray(const ExecutionPoint& point, const Target& target, Registers& registers);
  void note_dropped_store(const ExecutionPoint& point, const Target& target,
                          Registers& registers) const;

  const BoundModule& bound_;
  const std::vector<View>& views_;
  std::map<std::pair<const Step*, uint32_t>, Value> indices_;  // the first at each step and lap
  uint32_t polls_ = 0;
};

}  // namespace dxatom
