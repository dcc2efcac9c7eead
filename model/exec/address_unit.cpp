#include "model/exec/address_unit.h"

#include <algorithm>

namespace dxatom {
namespace {

/// A thread that may have been discarded is taken as active, on a path that is uncertain.
/// `merged` must outlive the point.
void add_open_discard(ExecutionPoint& point, Cause& merged) {
  const Value& active = (*point.registers)[ir::kActive];
  if (!active.is_open()) return;
  merged = point.uncertainty != nullptr ? *point.uncertainty | active.cause : active.cause;
  point.uncertainty = &merged;
}

Word may_be_active(const Registers& registers) { return registers[ir::kActive].word.highest(); }

/// An open address is blamed before the fault that it may lead to.
Cause fault_at(const Location<Bits>& location, const Bits& unchecked, const Cause& open_address,
               uint32_t line) {
  if (surely(location.past_struct)) return Cause::of(Reason::struct_offset, line);
  if (surely(location.misaligned)) return Cause::of(Reason::misaligned, line);
  const bool certain = surely(location.outside) && unchecked.open == 0;
  return certain ? Cause::of(Reason::out_of_bounds, line) : open_address;
}

/// Takes the first free entry. Past the last, that one stands for more addresses than were stored
/// to, so what it lets through is no longer sure to be undefined.
void note_dropped_store(std::span<Value> stores, const Coordinates& at, Cause cause) {
  for (size_t first = 0; first < stores.size(); first += 4) {
    Value* store = &stores[first];
    const bool used = possibly(store[0].word);
    bool same = used;
    for (size_t axis = 0; axis < 3; ++axis) same &= store[1 + axis].word == at[axis];
    if (used && !same && first + 4 < stores.size()) continue;
    cause.constrained |= used && !same;
    for (size_t axis = 0; axis < 3; ++axis)
      store[1 + axis].word = used ? either(store[1 + axis].word, at[axis]) : at[axis];
    store[0] = {Bits(kAllBits), store[0].cause | cause};
    return;
  }
}

}  // namespace

struct AddressUnit::Resolution {
  Location<Bits> location;
  AccessEffect<Bits> effect;
  Cause cause;                         // why it is not simply performed
  std::optional<uint32_t> wraps_onto;  // a word of the view, which it may also miss
};

AddressUnit::AddressUnit(const BoundModule& bound, MemorySystem& memory)
    : dropped(bound.views.size()), bound_(bound), views_(bound.views), memory_(memory) {}

AddressUnit::Resolution AddressUnit::resolve(AccessKind kind, const ir::Address& address,
                                             const ExecutionPoint& point) {
  const View& view = views_[address.resource];
  const OutOfBounds bounds = view.resource.out_of_bounds;
  const Bits active(may_be_active(*point.registers));
  const uint32_t line = point.instruction->line;
  Coordinates components;
  Cause open_address;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value& component = (*point.registers)[address.components[axis]];
    components[axis] = component.word;
    if (component.is_open()) open_address = open_address | component.cause;
  }
  Location<Bits> location = location_of(view, view.resource.layout, address, components);
  left_bounds |= surely(active) && !surely(location.valid());
  Resolution resolved{location, effect_of(kind, bounds, location, active)};
  const Bits& unchecked =
      kind == AccessKind::load ? resolved.effect.undefined : resolved.effect.clobbers;
  if (bounds == OutOfBounds::may_wrap && possibly(location.outside) && !possibly(unchecked) &&
      possibly(active)) {
    const Bits word = wrapped_word(view.resource.layout, Bits(view.extent[0]), location);
    if (word.bits < view.words() && word.open == 0) resolved.wraps_onto = word.bits;
    if (word.bits < view.words() && word.open != 0) {
      resolved.location.at = kAnywhere;
      resolved.effect.performed = Bits(0, kAllBits);
      location.outside = Bits(0, kAllBits);
    }
  }
  if (resolved.wraps_onto) {
    resolved.cause = Cause::of(Reason::out_of_bounds, line);
  } else if (!possibly(active)) {
    resolved.cause = Cause::of(Reason::inactive, line);
  } else {
    resolved.cause = fault_at(location, unchecked, open_address, line);
    if (point.uncertainty != nullptr) resolved.cause = resolved.cause | *point.uncertainty;
  }
  return resolved;
}

void AddressUnit::access(const ir::Load& load, ExecutionPoint point, Registers& registers) {
  Cause uncertainty;
  add_open_discard(point, uncertainty);
  const uint32_t word =
      known_word(AccessKind::load, load.address, registers, may_be_active(registers));
  const View& view = views_[load.address.resource];
  if (word == kNoWord) {
    registers[load.result] = load_unresolved(load, point, registers);
  } else if (view.resource.is_writable()) {
    registers[load.result] = read(point, load.address.resource, word);
  } else {
    load_read_only(view, word, point.instruction->line, registers[load.result]);
  }
}

Value AddressUnit::read(const ExecutionPoint& point, ir::ResourceId view, uint32_t word) {
  if (point.uncertainty == nullptr) {
    return memory_.perform({.point = point,
                            .view = view,
                            .word = word,
                            .line = point.instruction->line,
                            .returns = true});
  }
  memory_.unresolved(
      {point, Clobbers::nothing, view, coordinates_of(views_[view], word), *point.uncertainty});
  return Value::open(*point.uncertainty);
}

Value AddressUnit::load_unresolved(const ir::Load& load, const ExecutionPoint& point,
                                   Registers& registers) {
  const ir::ResourceId view = load.address.resource;
  const auto [location, effect, cause, wraps_onto] = resolve(AccessKind::load, load.address, point);
  if (wraps_onto && !views_[view].resource.is_writable()) {
    const Word there = views_[view].binding->data[views_[view].first_word + *wraps_onto];
    return either(Value::known(0), Value::known(there), cause);
  }
  if (possibly(effect.undefined) || possibly(effect.performed) || wraps_onto) {
    if (views_[view].resource.is_writable() && cause.reason != Reason::inactive && !wraps_onto)
      memory_.unresolved({point, Clobbers::nothing, view, location.at, cause});
    return Value::open(cause);
  }
  const std::span<const Value> stores = dropped_stores(view, registers);
  for (size_t first = 0; first < stores.size(); first += 4) {
    const Value* store = &stores[first];
    Bits same_address(kAllBits);
    for (size_t axis = 0; axis < 3; ++axis)
      same_address = same_address & equal(store[1 + axis].word, location.at[axis]);
    if (possibly(may_forward(load.forwardable, same_address, ~store[0].word)))
      return Value::open(cause | store[0].cause);
  }
  return {Bits(0), {.line = point.instruction->line, .role = Role::loaded}};
}

void AddressUnit::access(const ir::Store& store, const ExecutionPoint& point,
                         Registers& registers) {
  Access access{.point = point, .kind = AccessKind::store, .value = registers[store.value]};
  write(access, store.address, registers);
}

void AddressUnit::access(const ir::AtomicRmw& atomic, const ExecutionPoint& point,
                         Registers& registers) {
  atomics += point.uncertainty == nullptr && surely(registers[ir::kActive].word) ? 1 : 0;
  Access access{.point = point,
                .kind = AccessKind::atomic,
                .atomic = atomic.op,
                .compare = registers[atomic.comparand],
                .value = registers[atomic.value],
                .returns = atomic.result != ir::kUnused};
  const Value result = write(access, atomic.address, registers);
  if (atomic.result != ir::kUnused) registers[atomic.result] = result;
}

Value AddressUnit::write(Access& access, const ir::Address& address, Registers& registers) {
  Cause uncertainty;
  add_open_discard(access.point, uncertainty);
  access.view = address.resource;
  access.line = access.point.instruction->line;
  access.word = known_word(access.kind, address, registers, may_be_active(registers));
  return access.word != kNoWord ? write_word(access) : write_unresolved(access, address, registers);
}

Value AddressUnit::write_word(Access& access) {
  const Cause* uncertainty = access.point.uncertainty;
  if (uncertainty == nullptr && (!bound_.repeats || is_idempotent(access.atomic)))
    return memory_.perform(access);

  // A write that happens an unknown number of times just opens its word.
  const Cause cause =
      uncertainty != nullptr ? *uncertainty : Cause::of(Reason::invocation_count, access.line);
  access.atomic = AtomicOp::exch;
  access.value = Value::open(cause);
  access.returns = false;
  access.conditional = cause.constrained;
  memory_.perform(access);
  return access.value;
}

Value AddressUnit::write_unresolved(Access& access, const ir::Address& address,
                                    Registers& registers) {
  const auto [location, effect, cause, wraps_onto] = resolve(access.kind, address, access.point);
  if (wraps_onto) {
    access.word = *wraps_onto;
    access.returns = false;
    access.optional = true;
    write_word(access);
    return Value::open(cause);
  }
  if (possibly(effect.clobbers)) {
    memory_.unresolved({access.point, Clobbers::resource, access.view, kAnywhere, cause});
  } else if (possibly(effect.performed)) {
    memory_.unresolved({access.point, Clobbers::words, access.view, location.at, cause});
  } else {
    dropped[access.view] = cause;
  }
  if (access.kind == AccessKind::store && possibly(location.outside))
    note_dropped_store(dropped_stores(access.view, registers), location.at, cause);
  return Value::open(cause);
}

std::span<Value> AddressUnit::dropped_stores(ir::ResourceId view, Registers& registers) const {
  const std::vector<ir::ResourceId>& tracked = bound_.forwardable;
  const auto found = std::find(tracked.begin(), tracked.end(), view);
  if (found == tracked.end()) return {};
  return {
      &registers[bound_.module.registers.size() + kDroppedRegisters * (found - tracked.begin())],
      kDroppedRegisters};
}

void AddressUnit::fence(const ExecutionPoint& point, const Fence& fence, Registers& registers) {
  memory_.fence(point, fence);
  forget_dropped_stores(registers);
}

void AddressUnit::clobber_all(const ExecutionPoint& point, const Cause& cause) {
  memory_.unresolved({.point = point, .clobbers = Clobbers::everything, .cause = cause});
}

void AddressUnit::assume_uniform(const ExecutionPoint& point, const Value& value) {
  const auto [first, is_first] = uniforms_.try_emplace({point.label, point.iterations}, value);
  if (is_first || surely(equal(first->second.word, value.word))) return;
  // Where only the model's own ignorance leaves the value open, the threads may yet agree.
  const Cause open = first->second.cause | value.cause;
  const bool unknown = open.reason != Reason::none && is_beyond_model(open.reason);
  clobber_all(point, unknown ? open : Cause::of(Reason::divergent_index, point.instruction->line));
}

Value AddressUnit::constant(const ir::ConstantLoad& load, const Value& index, uint32_t line) const {
  const View& view = views_[load.resource];
  const auto [performed, undefined] =
      constant_read(index.word, load.component, view.words(), view.resource.declared_words);
  if (undefined != 0)
    return Value::open(index.is_open() ? index.cause : Cause::of(Reason::out_of_bounds, line));
  if (performed == 0) return Value::known(0);
  return Value::known(view.binding->data[view.first_word + 4 * index.word.bits + load.component]);
}

Value AddressUnit::size(const ir::ResourceSize& size, uint32_t line) const {
  const View& view = views_[size.resource];
  return {Bits(size_of(view.resource.layout, view.extent, size.axis)),
          {.line = line, .role = Role::loaded}};
}

}  // namespace dxatom
