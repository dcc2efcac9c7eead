#include "model/exec/port.h"

#include "model/semantics/addressing.h"

namespace dxatom {

constexpr uint32_t kNoWord = 0xffffffff;

struct Port::Target {
  Location<Bits> location;
  Bits wild;
  Cause vagueness;               // why the address is open, if it is
  bool wraps = false;            // into the view, which it may also miss
  std::optional<uint32_t> word;  // if it is known and valid

  /// Why an access here goes wrong. An open address is blamed before the fault it may lead to.
  [[nodiscard]] Cause fault(const Moment& moment) const {
    const Cause own = fault(moment.step->line);
    return moment.doubt != nullptr ? own | *moment.doubt : own;
  }

 private:
  [[nodiscard]] Cause fault(uint32_t line) const {
    if (surely(location.past_struct)) return Cause::of(Reason::struct_offset, line);
    if (surely(location.misaligned)) return Cause::of(Reason::misaligned, line);
    const bool certain = surely(location.outside) && (surely(wild) || !possibly(wild));
    return certain ? Cause::of(Reason::out_of_bounds, line) : vagueness;
  }
};

Port::Port(const Setup& setup, Bus& memory)
    : bus(memory), dropped(setup.views.size()), setup_(setup), views_(setup.views) {}

// The common case, in machine words: the address is known, and the whole instruction is valid.
inline uint32_t Port::plain_word(const Step& step, const Registers& registers) const {
  const View& view = views_[step.target];
  if (uses_counter(step.opcode)) return view.words();
  const Bits& x = registers[step.from[0]].word;
  const Bits& y = registers[step.from[1]].word;
  const Bits& z = registers[step.from[2]].word;
  if ((x.open | y.open | z.open) != 0) return kNoWord;
  const auto last = locate(view.memory.layout, view.extent, {x.bits, y.bits, z.bits}, step.last);
  return last.valid() == 0 ? kNoWord
                           : word_index(view.extent, last.at) - (step.last - step.component);
}

Port::Target Port::target_of(const Step& step, const Registers& registers) {
  const View& view = views_[step.target];
  Target target{};
  const Layout layout = view.memory.layout;
  const bool shared = view.binding == nullptr;
  Coordinates extent;
  Coordinates address;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value& component = registers[step.from[axis]];
    extent[axis] = Bits(view.extent[axis]);
    address[axis] = component.word;
    if (component.is_open()) target.vagueness = target.vagueness | component.cause;
  }
  left_bounds |= !surely(locate(layout, extent, address, step.last).valid());
  if (layout == Layout::structured && setup_.readings.stride_wrap && !shared &&
      target.vagueness.reason == Reason::none) {
    target.wraps = surely(locate(layout, extent, address, 0).outside);
    address = wrapped(Bits(4 * view.extent[0]), address);
  }
  target.location = locate(layout, extent, address, step.component);
  if (step.last != step.component) {
    target.location.past_struct = locate(layout, extent, address, step.last).past_struct;
  }
  const auto [lands, loses] = fate_of(target.location, shared, Bits(kAllBits));
  target.wild = loses;
  const auto& [x, y, z] = target.location.at;
  if (surely(lands) && (x.open | y.open | z.open) == 0) {
    target.word = word_index(view.extent, {x.bits, y.bits, z.bits});
  }
  return target;
}

void Port::access(const Moment& moment, Registers& registers) {
  const Step& step = *moment.step;
  const bool sure = moment.doubt == nullptr && surely(registers[fixed::kActive].word);
  const uint32_t word = sure ? plain_word(step, registers) : kNoWord;
  const View& view = views_[step.target];
  if (word == kNoWord) {
    registers[step.to] = access_in_doubt(moment, registers);
  } else if (view.memory.slot.file == File::resource) {
    registers[step.to].settle(view.binding->data[view.first_word + word],
                              {.line = step.line, .role = Role::loaded});
  } else if (step.kind == Step::Kind::load) {
    registers[step.to] = load(moment, word);
  } else {
    atomics += step.kind == Step::Kind::atomic ? 1 : 0;
    const Value result = write(moment, word);
    if (step.to != fixed::kIgnored) registers[step.to] = result;
  }
}

Value Port::access_in_doubt(Moment moment, Registers& registers) {
  const Step& step = *moment.step;
  const Value& active = registers[fixed::kActive];
  if (!possibly(active.word)) {
    const Cause inactive = Cause::of(Reason::inactive, step.line);
    if (step.kind != Step::Kind::load) dropped[step.target] = inactive;
    return Value::open(inactive);
  }
  Cause doubts;
  if (active.is_open()) {
    doubts = moment.doubt != nullptr ? *moment.doubt | active.cause : active.cause;
    moment.doubt = &doubts;
  }
  const bool loads = step.kind == Step::Kind::load;
  if (step.kind == Step::Kind::atomic && moment.doubt == nullptr) ++atomics;
  if (const uint32_t word = plain_word(step, registers); word != kNoWord) {
    return loads ? load(moment, word) : write(moment, word);
  }
  const Target target = target_of(step, registers);
  if (target.word && target.wraps) {
    if (!loads) write(moment, *target.word, true);
    return Value::open(Cause::of(Reason::out_of_bounds, step.line));
  }
  if (target.word) return loads ? load(moment, *target.word) : write(moment, *target.word);
  return loads ? load_astray(moment, target) : write_astray(moment, target, registers);
}

Value Port::load(const Moment& moment, uint32_t word) {
  const Step& step = *moment.step;
  const View& view = views_[step.target];
  if (view.memory.slot.file == File::resource) {
    return {Bits(view.binding->data[view.first_word + word]),
            {.line = step.line, .role = Role::loaded}};
  }
  if (moment.doubt != nullptr) {
    bus.stray({moment, Stray::Reach::read, step.target, coordinates_of(view, word), *moment.doubt});
    return Value::open(*moment.doubt);
  }
  return bus.perform({.moment = moment,
                      .kind = Access::Kind::load,
                      .view = step.target,
                      .word = word,
                      .line = step.line,
                      .returns = true});
}

Value Port::load_astray(const Moment& moment, const Target& target) {
  const Step& step = *moment.step;
  if (possibly(target.wild) || !surely(target.location.outside)) {
    const Cause cause = target.fault(moment);
    if (views_[step.target].memory.slot.file != File::resource) {
      bus.stray({moment, Stray::Reach::read, step.target, target.location.at, cause});
    }
    return Value::open(cause);
  }
  // A compiler may answer a load with the value just stored there, bounds or not (22.19.2).
  const Value* store = &(*moment.registers)[setup_.kernel.dropped_stores + 4 * step.target];
  bool forwarded = possibly(store[0].word) && (step.controls >> control::kPreciseShift & 0xf) == 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    forwarded &= possibly(equal(store[1 + axis].word, target.location.at[axis]));
  }
  return forwarded ? Value::open(target.fault(moment) | store[0].cause)
                   : Value{Bits(0), {.line = step.line, .role = Role::loaded}};
}

void Port::note_dropped_store(const Moment& moment, const Target& target,
                              Registers& registers) const {
  Value* store = &registers[setup_.kernel.dropped_stores + 4 * moment.step->target];
  for (size_t axis = 0; axis < 3; ++axis) {
    Bits& known = store[1 + axis].word;
    const Bits& at = target.location.at[axis];
    known = possibly(store[0].word) ? either(known, at) : at;
  }
  store[0] = {Bits(kAllBits), store[0].cause | target.fault(moment)};
}

void Port::expect_uniform(const Moment& moment) {
  const Value& index = (*moment.registers)[moment.step->from[0]];
  const auto [first, is_first] = indices_.try_emplace({moment.step, moment.laps}, index);
  if (is_first || surely(equal(first->second.word, index.word))) return;
  // Where only the model's own ignorance leaves an index open, the threads may yet agree.
  const Cause open = first->second.cause | index.cause;
  const bool unknown = open.reason != Reason::none && open.reason < Reason::order;
  bus.stray({.moment = moment,
             .reach = Stray::Reach::everything,
             .cause = unknown ? open : Cause::of(Reason::divergent_index, moment.step->line)});
}

void Port::fence(const Moment& moment, Registers& registers) {
  bus.fence(moment);
  for (size_t view = 0; setup_.declared.refactoring_allowed && view < views_.size(); ++view) {
    registers[setup_.kernel.dropped_stores + 4 * view] = Value::known(0);
  }
}

Value Port::write_astray(const Moment& moment, const Target& target, Registers& registers) {
  const Step& step = *moment.step;
  const Cause cause = target.fault(moment);
  if (possibly(target.wild)) {
    bus.stray({moment, Stray::Reach::view, step.target, kAnywhere, cause});
  } else if (surely(target.location.outside)) {
    dropped[step.target] = cause;
  } else {
    bus.stray({moment, Stray::Reach::words, step.target, target.location.at, cause});
  }
  if (step.kind == Step::Kind::store && setup_.declared.refactoring_allowed &&
      possibly(target.location.outside)) {
    note_dropped_store(moment, target, registers);
  }
  return Value::open(cause);
}

Value Port::write(const Moment& moment, uint32_t word, bool optional) {
  const Step& step = *moment.step;
  const Registers& registers = *moment.registers;
  Access access{.moment = moment,
                .kind = step.kind == Step::Kind::store ? Access::Kind::store : Access::Kind::atomic,
                .view = step.target,
                .word = word,
                .line = step.line,
                .atomic = step.atomic,
                .compare = registers[step.from[3]],
                .value = registers[step.from[4]],
                .returns = step.to != fixed::kIgnored && !optional,
                .optional = optional};
  const bool repeats = setup_.repeats && !is_idempotent(step.atomic);
  if (moment.doubt == nullptr && !repeats) return bus.perform(access);

  // A write that happens an unknown number of times just opens its word.
  const Cause doubt =
      moment.doubt != nullptr ? *moment.doubt : Cause::of(Reason::invocation_count, step.line);
  access.atomic = Atomic::exch;
  access.value = Value::open(doubt);
  access.returns = false;
  access.doubtful = doubt.constrained;
  bus.perform(access);
  return access.value;
}

Value Port::constant(const Step& step, const Value& index) const {
  const View& view = views_[step.target];
  if (uint64_t{index.word.bits} * 4 + step.component >= view.words()) return Value::known(0);
  if (index.is_open()) return Value::open(index.cause);
  const uint32_t word = 4 * index.word.bits + step.component;
  if (word >= view.memory.declared_words) {
    return Value::open(Cause::of(Reason::out_of_bounds, step.line));
  }
  return Value::known(view.binding->data[view.first_word + word]);
}

Value Port::size(const Step& step) const {
  const View& view = views_[step.target];
  const uint32_t size = size_of(view.memory.layout, view.extent, step.component);
  return {Bits(size), {.line = step.line, .role = Role::loaded}};
}

}  // namespace dxatom
