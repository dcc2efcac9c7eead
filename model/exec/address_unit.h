#pragma once

#include "model/exec/bound_module.h"

namespace dxatom {

/// Applies the access rules to an instruction's operands, and passes what is left to memory.
class AddressUnit {
 public:
  AddressUnit(const BoundModule& bound, MemorySystem& memory);

  /// How many registers a thread needs, with those in which this unit tracks its dropped stores.
  [[nodiscard]] size_t registers_needed() const {
    return bound_.module.registers.size() + kDroppedRegisters * bound_.forwardable.size();
  }

  void access(const ir::Load& load, ExecutionPoint point, Registers& registers);
  void access(const ir::Store& store, const ExecutionPoint& point, Registers& registers);
  void access(const ir::AtomicRmw& atomic, const ExecutionPoint& point, Registers& registers);
  [[nodiscard]] Value constant(const ir::ConstantLoad& load, const Value& index,
                               uint32_t line) const;
  [[nodiscard]] Value size(const ir::ResourceSize& size, uint32_t line) const;
  void assume_uniform(const ExecutionPoint& point, const Value& value);
  void clobber_all(const ExecutionPoint& point, const Cause& cause);
  void fence(const ExecutionPoint& point, const Fence& fence, Registers& registers);
  [[nodiscard]] Tracer* tracer() const { return bound_.tracer; }
  /// Now and then, lets the caller stop a long run.
  void poll() {
    if (++polls_ % BoundModule::kWorkBetweenCalls == 0 && bound_.watchdog) bound_.watchdog();
  }

  uint64_t atomics = 0;
  bool left_bounds = false;  // some address was not, or may not have been, a valid one
  /// For each view, the last write that the rules dropped: a driver's stray write is likely it.
  std::vector<Cause> dropped;
  /// For each loop, how often a thread has followed it too long to do so exactly.
  std::map<ir::Label, uint32_t> long_runs;

 private:
  struct Resolution;
  static constexpr size_t kDroppedRegisters = size_t{4} * 8;

  [[nodiscard]] uint32_t known_word(AccessKind kind, const ir::Address& address,
                                    const Registers& registers) const;
  Resolution resolve(AccessKind kind, const ir::Address& address, const ExecutionPoint& point);
  Value read(const ExecutionPoint& point, ir::ResourceId view, uint32_t word);
  Value load_unresolved(const ir::Load& load, const ExecutionPoint& point, Registers& registers);
  Value write(Access& access, const ir::Address& address, Registers& registers);
  Value write_word(Access& access);
  Value write_unresolved(Access& access, const ir::Address& address, Registers& registers);
  /// The thread's stores to the view that were dropped since its last sync, in four registers each:
  /// whether the entry is used, and three coordinates. Empty if no load of the view can be
  /// forwarded.
  std::span<Value> dropped_stores(ir::ResourceId view, Registers& registers) const;

  const BoundModule& bound_;
  const std::vector<View>& views_;
  MemorySystem& memory_;
  std::map<std::pair<ir::Label, uint32_t>, Value> uniforms_;  // the first at each point
  uint32_t polls_ = 0;
};

}  // namespace dxatom
