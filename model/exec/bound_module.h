#pragma once

#include <bit>
#include <memory>

#include "model/exec/memory_system.h"

namespace dxatom {

class Invocation;

/// Sees every instruction that a thread is about to execute, and may end the run by throwing.
class Tracer {
 public:
  virtual ~Tracer() = default;
  virtual void before(ir::Label at, const Registers& registers, bool is_certain) = 0;
};

/// A module with its launches and bindings, which it points into. Outside compute, each invocation
/// is a group of its own.
struct BoundModule {
  /// Throws InputError if the bindings do not fit, or the launches are past their limits.
  BoundModule(std::shared_ptr<const ir::Module> shader, std::span<const Extent> sizes,
              std::span<const Binding> buffers);

  /// The groups of a launch.
  [[nodiscard]] Extent grid(uint32_t launch) const;
  [[nodiscard]] uint32_t group_size() const { return static_cast<uint32_t>(ids_in_group_.size()); }
  [[nodiscard]] uint32_t threads(uint32_t launch) const {
    return volume(grid(launch)) * group_size();
  }
  /// Of all launches.
  [[nodiscard]] uint64_t all_threads() const;
  /// Calls `set` with each register that a thread gets from its launch, and its value.
  template <class Set>
  void set_inputs(Set set, uint32_t launch, const Extent& group, uint32_t flat) const {
    const bool is_pixel = module.stage == Stage::pixel;
    set(ir::kActive, truth(!is_pixel || !is_helper(group, launches[launch])));
    if (!is_pixel) return ir::set_ids(set, module.group, group, ids_in_group_[flat], flat);
    for (uint32_t axis = 0; axis < 2; ++axis)
      set(ir::kPosition + axis, std::bit_cast<Word>(static_cast<float>(group[axis]) + 0.5F));
  }
  /// Puts `thread` at the first instruction, with its IDs.
  void start(Invocation& thread, uint32_t launch, const Extent& group, uint32_t flat) const;
  /// The same, more quickly, for a thread that was started before. It leaves as they are the
  /// registers that no instruction can read so.
  void restart(Invocation& thread, uint32_t launch, const Extent& group, uint32_t flat) const;
  /// Whether the order in which a launch finds an append view's records can change its result.
  [[nodiscard]] bool sees_record_order(ir::ResourceId view) const;
  /// Whether a write to the view by one group could make a load by another undefined.
  [[nodiscard]] bool may_load_incoherently(ir::ResourceId view) const;

  std::shared_ptr<const ir::Module> owner;
  const ir::Module& module = *owner;
  std::span<const Extent> launches;
  std::span<const Binding> bindings;
  std::vector<View> views;                  // by ResourceId
  std::vector<ir::ResourceId> forwardable;  // the u# that have both stores and forwardable loads
  bool repeats;                             // an invocation may run more than once
  /// In threads resumed and iterations of loops.
  static constexpr uint32_t kWorkBetweenCalls = 1024;
  /// Called now and then during a run, which it may end by throwing.
  std::function<void()> watchdog;
  Tracer* tracer = nullptr;

 private:
  void find_restored_registers();

  std::vector<Extent> ids_in_group_;
  std::vector<ir::Reg> restored_;  // that a restart must give their first values again
  uint32_t inputs_read_ = 0;       // a bit for each built-in register
};

}  // namespace dxatom
