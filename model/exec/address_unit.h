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
  /// As access(), for an active thread on a certain path, if the address is known and valid. Else
  /// it does nothing, and says so. `point` gives the ExecutionPoint, should memory need it.
  template <class Op, class Point>
  bool access_known(const Op& op, uint32_t line, Registers& registers, Point point);
  [[nodiscard]] Value constant(const ir::ConstantLoad& load, const Value& index,
                               uint32_t line) const;
  [[nodiscard]] Value size(const ir::ResourceSize& size, uint32_t line) const;
  void assume_uniform(const ExecutionPoint& point, const Value& value);
  void clobber_all(const ExecutionPoint& point, const Cause& cause);
  void fence(const ExecutionPoint& point, const Fence& fence, Registers& registers);
  void forget_dropped_stores(Registers& registers) const {
    if (bound_.forwardable.empty()) return;
    std::fill(registers.begin() + bound_.module.registers.size(), registers.end(), Value{});
  }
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
  static constexpr uint32_t kNoWord = 0xffffffff;

  template <class V>
  [[gnu::always_inline]] static Location<V> location_of(const View& view, Layout layout,
                                                        const ir::Address& address,
                                                        const std::array<V, 3>& components) {
    if (address.is_counter) return {};
    const auto [x, y, z] = view.extent;
    return locate<V>(layout, {V(x), V(y), V(z)}, components, address.offset);
  }
  static void load_read_only(const View& view, uint32_t word, uint32_t line, Value& result) {
    result.settle(view.binding->data[view.first_word + word], {.line = line, .role = Role::loaded});
  }

  [[nodiscard]] uint32_t known_word(AccessKind kind, const ir::Address& address,
                                    const Registers& registers, Word active) const;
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
  /// By AccessKind, so that access_known() sets only what varies.
  std::array<Access, 3> known_{
      {{.returns = true}, {.kind = AccessKind::store}, {.kind = AccessKind::atomic}}};
};

// The rules on machine words, for an address without open bits. Gives kNoWord unless the access is
// performed; resolve() then applies the same rules to known bits.
[[gnu::always_inline]] inline uint32_t AddressUnit::known_word(AccessKind kind,
                                                               const ir::Address& address,
                                                               const Registers& registers,
                                                               Word active) const {
  const View& view = views_[address.resource];
  const auto in = [&](Layout layout) __attribute__((always_inline)) {
    std::array<Word, 3> components{};
    for (uint32_t axis = 0; axis < (is_typed(layout) ? 3 : address_components(layout)); ++axis) {
      const Bits& component = registers[address.components[axis]].word;
      if (component.open != 0) return kNoWord;
      components[axis] = component.bits;
    }
    const Location<Word> location = location_of(view, layout, address, components);
    if (effect_of(kind, view.resource.out_of_bounds, location, active).performed == 0)
      return kNoWord;
    return address.is_counter ? view.counter_word() : word_index(view.extent, location.at);
  };
  // With the layout as a constant, few instructions are left of the rules.
  if (view.resource.layout == Layout::structured) return in(Layout::structured);
  return view.resource.layout == Layout::raw ? in(Layout::raw) : in(view.resource.layout);
}

template <class Op, class Point>
bool AddressUnit::access_known(const Op& op, uint32_t line, Registers& registers, Point point) {
  constexpr AccessKind kKind = std::is_same_v<Op, ir::Load>    ? AccessKind::load
                               : std::is_same_v<Op, ir::Store> ? AccessKind::store
                                                               : AccessKind::atomic;
  const uint32_t word = known_word(kKind, op.address, registers, kAllBits);
  if (word == kNoWord || (kKind != AccessKind::load && bound_.repeats)) return false;
  if constexpr (kKind == AccessKind::load) {
    if (const View& view = views_[op.address.resource]; !view.resource.is_writable()) {
      load_read_only(view, word, line, registers[op.result]);
      return true;
    }
  }
  Access& access = known_[static_cast<size_t>(kKind)];
  access.point = point();
  access.view = op.address.resource;
  access.word = word;
  access.line = line;
  if constexpr (kKind != AccessKind::load) {
    blame_use(registers[op.value].cause, line);
    access.value = registers[op.value];
  }
  if constexpr (kKind == AccessKind::atomic) {
    ++atomics;
    blame_use(registers[op.comparand].cause, line);
    access.compare = registers[op.comparand];
    access.atomic = op.op;
    access.returns = op.result != ir::kUnused;
  }
  [[maybe_unused]] const Value result = memory_.perform(access);
  if constexpr (ir::HasResult<Op>) {
    if (access.returns) blame_use((registers[op.result] = result).cause, line);
  }
  return true;
}

}  // namespace dxatom
