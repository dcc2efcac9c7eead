#include "model/exec/port.h"

#include "model/semantics/addressing.h"

namespace dxatom {

struct Port::Target {
  Location<Bits> location;
  Bits wild;
  Cause vagueness;               // why the address is open, if it is
  std::optional<uint32_t> word;  // if it is known and valid

  /// Why an access here goes wrong. An open address is blamed before the fault it may lead to.
  [[nodiscard]] Cause fault(uint32_t line) const {
    if (surely(location.past_struct)) return Cause::of(Reason::struct_offset, line);
    if (surely(location.misaligned)) return Cause::of(Reason::misaligned, line);
    const bool certain = surely(location.outside) && (surely(wild) || !possibly(wild));
    return certain ? Cause::of(Reason::out_of_bounds, line) : vagueness;
  }
};

Port::Port(Machine& memory, const Kernel& kernel, Readings readings, bool forwards_stores,
           bool repeats_invocations)
    : machine(memory),
      dropped(memory.views().size()),
      kernel_(kernel),
      readings_(readings),
      forwards_stores_(forwards_stores),
      repeats_invocations_(repeats_invocations) {}

Port::Target Port::target_of(const Step& step, const Registers& registers) const {
  const View& view = machine.views()[step.target];
  Target target{};
  if (uses_counter(step.opcode)) {
    target.word = view.words();
    return target;
  }
  const Layout layout = view.memory.layout;
  const bool shared = view.binding == nullptr;
  std::array<Bits, 3> extent;
  std::array<Bits, 3> address;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value& component = registers[step.from[axis]];
    extent[axis] = Bits(view.extent[axis]);
    address[axis] = component.word;
    if (component.is_open()) target.vagueness = target.vagueness | component.cause;
  }
  if (layout == Layout::structured && readings_.stride_wrap && !shared &&
      target.vagueness.reason == Reason::none) {
    address = wrapped(Bits(4 * view.extent[0]), address);
  }
  target.location = locate(layout, extent, address, step.component);
  if (step.last != step.component) {
    target.location.past_struct = locate(layout, extent, address, step.last).past_struct;
  }
  target.wild = is_wild(target.location, shared);
  const auto& [x, y, z] = target.location.at;
  if (surely(target.location.valid()) && (x.open | y.open | z.open) == 0) {
    target.word = word_index(view.extent, {x.bits, y.bits, z.bits});
  }
  return target;
}

Value Port::access(const Step& step, Registers& registers, const Cause* doubt) {
  const Value& active = registers[fixed::kActive];
  if (!possibly(active.word)) {
    const Cause inactive = Cause::of(Reason::inactive, step.line);
    if (step.kind != Step::Kind::load) dropped[step.target] = inactive;
    return Value::open(inactive);
  }
  Cause doubts;
  if (active.is_open()) {
    doubts = doubt != nullptr ? *doubt | active.cause : active.cause;
    doubt = &doubts;
  }
  if (step.kind == Step::Kind::load && doubt != nullptr) return Value::open(*doubt);
  const Target target = target_of(step, registers);
  return step.kind == Step::Kind::load ? load(step, target, registers)
                                       : write(step, target, registers, doubt);
}

Value Port::load(const Step& step, const Target& target, const Registers& registers) {
  const View& view = machine.views()[step.target];
  const Cause loaded{.line = step.line, .role = Role::loaded};
  if (target.word && view.memory.slot.file == File::resource) {
    return {Bits(view.binding->data[view.first_word + *target.word]), loaded};
  }
  if (target.word) {
    return machine.perform({.kind = Access::Kind::load,
                            .view = step.target,
                            .word = *target.word,
                            .line = step.line,
                            .returns = true});
  }
  if (possibly(target.wild) || !surely(target.location.outside)) {
    return Value::open(target.fault(step.line));
  }
  // A compiler may answer a load with the value just stored there, bounds or not (22.19.2).
  const Value* store = &registers[kernel_.dropped_stores + 4 * step.target];
  bool forwarded = possibly(store[0].word) && (step.controls >> control::kPreciseShift & 0xf) == 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    forwarded &= possibly(equal(store[1 + axis].word, target.location.at[axis]));
  }
  return forwarded ? Value::open(target.fault(step.line)) : Value{Bits(0), loaded};
}

void Port::note_dropped_store(const Step& step, const Target& target, Registers& registers) const {
  Value* store = &registers[kernel_.dropped_stores + 4 * step.target];
  for (size_t axis = 0; axis < 3; ++axis) {
    Bits& known = store[1 + axis].word;
    const Bits& at = target.location.at[axis];
    known = possibly(store[0].word) ? either(known, at) : at;
  }
  store[0] = Value::known(kAllBits);
}

void Port::fence(Registers& registers) const {
  for (size_t view = 0; view < dropped.size(); ++view) {
    registers[kernel_.dropped_stores + 4 * view] = Value::known(0);
  }
}

Value Port::write(const Step& step, const Target& target, Registers& registers,
                  const Cause* doubt) {
  const bool is_store = step.kind == Step::Kind::store;
  if (!is_store && doubt == nullptr) ++atomics;
  if (!target.word) {
    Cause cause = target.fault(step.line);
    if (doubt != nullptr) cause = cause | *doubt;
    if (possibly(target.wild)) {
      machine.lose(step.target, cause);
    } else if (surely(target.location.outside)) {
      dropped[step.target] = cause;
    } else {
      machine.spill(step.target, target.location.at, cause);
    }
    if (is_store && forwards_stores_ && possibly(target.location.outside)) {
      note_dropped_store(step, target, registers);
    }
    return Value::open(cause);
  }

  Access access{.kind = is_store ? Access::Kind::store : Access::Kind::atomic,
                .view = step.target,
                .word = *target.word,
                .line = step.line,
                .atomic = step.atomic,
                .compare = registers[step.from[3]],
                .value = registers[step.from[4]],
                .returns = step.to != fixed::kIgnored};
  const Cause repeated = Cause::of(Reason::invocation_count, step.line);
  if (doubt == nullptr && repeats_invocations_ && !is_idempotent(step.atomic)) doubt = &repeated;
  if (doubt == nullptr) return machine.perform(access);

  // A write that happens an unknown number of times just opens its word.
  access.atomic = Atomic::exch;
  access.value = Value::open(*doubt);
  access.returns = false;
  access.doubtful = doubt->constrained;
  machine.perform(access);
  return access.value;
}

Value Port::constant(const Step& step, const Value& index) const {
  const View& view = machine.views()[step.target];
  if (uint64_t{index.word.bits} * 4 + step.component >= view.words()) return Value::known(0);
  if (index.is_open()) return Value::open(index.cause);
  const uint32_t word = 4 * index.word.bits + step.component;
  if (word >= view.memory.declared_words) {
    return Value::open(Cause::of(Reason::out_of_bounds, step.line));
  }
  return Value::known(view.binding->data[view.first_word + word]);
}

Value Port::size(const Step& step) const {
  const View& view = machine.views()[step.target];
  const Layout layout = view.memory.layout;
  const uint32_t size = layout == Layout::raw ? 4 * view.extent[0]
                                              : view.extent[layout == Layout::structured ? 1 : 0];
  return {Bits(size), {.line = step.line, .role = Role::loaded}};
}

}  // namespace dxatom
