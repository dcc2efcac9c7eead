#include "model/exec/address_unit.h"

#include "model/semantics/addressing.h"

namespace dxatom {

constexpr uint32_t kNoWord = 0xffffffff;

struct AddressUnit::Target {
  Location<Bits> location;
  Bits wild;
  Cause vagueness;               // why the address is open, if it is
  bool wraps = false;            // into the view, which it may also miss
  std::optional<uint32_t> word;  // if it is known and valid

  /// Why an access here goes wrong. An open address is blamed before the fault it may lead to.
  [[nodiscard]] Cause fault(const ExecutionPoint& point) const {
    const Cause own = fault(point.step->line);
    return point.uncertainty != nullptr ? own | *point.uncertainty : own;
  }

 private:
  [[nodiscard]] Cause fault(uint32_t line) const {
    if (surely(location.past_struct)) return Cause::of(Reason::struct_offset, line);
    if (surely(location.misaligned)) return Cause::of(Reason::misaligned, line);
    const bool certain = surely(location.outside) && (surely(wild) || !possibly(wild));
    return certain ? Cause::of(Reason::out_of_bounds, line) : vagueness;
  }
};

AddressUnit::AddressUnit(const BoundModule& bound, MemorySystem& memory)
    : memory_system(memory), dropped(bound.views.size()), bound_(bound), views_(bound.views) {}

// The common case, in machine words: the address is known, and the whole instruction is valid.
inline uint32_t AddressUnit::plain_word(const Step& step, const Registers& registers) const {
  const View& view = views_[step.target];
  if (uses_counter(step.opcode)) return view.words();
  const Bits& x = registers[step.from[0]].word;
  const Bits& y = registers[step.from[1]].word;
  const Bits& z = registers[step.from[2]].word;
  if ((x.open | y.open | z.open) != 0) return kNoWord;
  const auto last = locate(view.resource.layout, view.extent, {x.bits, y.bits, z.bits}, step.last);
  return last.valid() == 0 ? kNoWord
                           : word_index(view.extent, last.at) - (step.last - step.component);
}

AddressUnit::Target AddressUnit::target_of(const Step& step, const Registers& registers) {
  const View& view = views_[step.target];
  Target target{};
  const Layout layout = view.resource.layout;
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
  if (layout == Layout::structured && bound_.readings.stride_wrap && !shared &&
      target.vagueness.reason == Reason::none) {
    target.wraps = surely(locate(layout, extent, address, 0).outside);
    address = wrapped(Bits(4 * view.extent[0]), address);
  }
  target.location = locate(layout, extent, address, step.component);
  if (step.last != step.component) {
    target.location.past_struct = locate(layout, extent, address, step.last).past_struct;
  }
  const auto [lands, loses] = effect_of(target.location, shared, Bits(kAllBits));
  target.wild = loses;
  const auto& [x, y, z] = target.location.at;
  if (surely(lands) && (x.open | y.open | z.open) == 0) {
    target.word = word_index(view.extent, {x.bits, y.bits, z.bits});
  }
  return target;
}

void AddressUnit::access(const ExecutionPoint& point, Registers& registers) {
  const Step& step = *point.step;
  const bool sure = point.uncertainty == nullptr && surely(registers[fixed::kActive].word);
  const uint32_t word = sure ? plain_word(step, registers) : kNoWord;
  const View& view = views_[step.target];
  if (word == kNoWord) {
    registers[step.to] = access_in_doubt(point, registers);
  } else if (view.resource.slot.file == RegisterFile::resource) {
    registers[step.to].settle(view.binding->data[view.first_word + word],
                              {.line = step.line, .role = Role::loaded});
  } else if (step.kind == Step::Kind::load) {
    registers[step.to] = load(point, word);
  } else {
    atomics += step.kind == Step::Kind::atomic ? 1 : 0;
    const Value result = write(point, word);
    if (step.to != fixed::kIgnored) registers[step.to] = result;
  }
}

Value AddressUnit::access_in_doubt(ExecutionPoint point, Registers& registers) {
  const Step& step = *point.step;
  const Value& active = registers[fixed::kActive];
  if (!possibly(active.word)) {
    const Cause inactive = Cause::of(Reason::inactive, step.line);
    if (step.kind != Step::Kind::load) dropped[step.target] = inactive;
    return Value::open(inactive);
  }
  Cause doubts;
  if (active.is_open()) {
    doubts = point.uncertainty != nullptr ? *point.uncertainty | active.cause : active.cause;
    point.uncertainty = &doubts;
  }
  const bool loads = step.kind == Step::Kind::load;
  if (step.kind == Step::Kind::atomic && point.uncertainty == nullptr) ++atomics;
  if (const uint32_t word = plain_word(step, registers); word != kNoWord) {
    return loads ? load(point, word) : write(point, word);
  }
  const Target target = target_of(step, registers);
  if (target.word && target.wraps) {
    if (!loads) write(point, *target.word, true);
    return Value::open(Cause::of(Reason::out_of_bounds, step.line));
  }
  if (target.word) return loads ? load(point, *target.word) : write(point, *target.word);
  return loads ? load_astray(point, target) : write_astray(point, target, registers);
}

Value AddressUnit::load(const ExecutionPoint& point, uint32_t word) {
  const Step& step = *point.step;
  const View& view = views_[step.target];
  if (view.resource.slot.file == RegisterFile::resource) {
    return {Bits(view.binding->data[view.first_word + word]),
            {.line = step.line, .role = Role::loaded}};
  }
  if (point.uncertainty != nullptr) {
    memory_system.unresolved({point, UnresolvedAccess::Reach::read, step.target,
                              coordinates_of(view, word), *point.uncertainty});
    return Value::open(*point.uncertainty);
  }
  return memory_system.perform({.point = point,
                                .kind = Access::Kind::load,
                                .view = step.target,
                                .word = word,
                                .line = step.line,
                                .returns = true});
}

Value AddressUnit::load_astray(const ExecutionPoint& point, const Target& target) {
  const Step& step = *point.step;
  if (possibly(target.wild) || !surely(target.location.outside)) {
    const Cause cause = target.fault(point);
    if (views_[step.target].resource.slot.file != RegisterFile::resource) {
      memory_system.unresolved(
          {point, UnresolvedAccess::Reach::read, step.target, target.location.at, cause});
    }
    return Value::open(cause);
  }
  // A compiler may answer a load with the value just stored there, bounds or not (22.19.2).
  const Value* store = &(*point.registers)[bound_.kernel.dropped_stores + 4 * step.target];
  bool forwarded = possibly(store[0].word) && (step.controls >> control::kPreciseShift & 0xf) == 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    forwarded &= possibly(equal(store[1 + axis].word, target.location.at[axis]));
  }
  return forwarded ? Value::open(target.fault(point) | store[0].cause)
                   : Value{Bits(0), {.line = step.line, .role = Role::loaded}};
}

void AddressUnit::note_dropped_store(const ExecutionPoint& point, const Target& target,
                                     Registers& registers) const {
  Value* store = &registers[bound_.kernel.dropped_stores + 4 * point.step->target];
  for (size_t axis = 0; axis < 3; ++axis) {
    Bits& known = store[1 + axis].word;
    const Bits& at = target.location.at[axis];
    known = possibly(store[0].word) ? either(known, at) : at;
  }
  store[0] = {Bits(kAllBits), store[0].cause | target.fault(point)};
}

void AddressUnit::expect_uniform(const ExecutionPoint& point) {
  const Value& index = (*point.registers)[point.step->from[0]];
  const auto [first, is_first] = indices_.try_emplace({point.step, point.iterations}, index);
  if (is_first || surely(equal(first->second.word, index.word))) return;
  // Where only the model's own ignorance leaves an index open, the threads may yet agree.
  const Cause open = first->second.cause | index.cause;
  const bool unknown = open.reason != Reason::none && open.reason < Reason::order;
  memory_system.unresolved(
      {.point = point,
       .reach = UnresolvedAccess::Reach::everything,
       .cause = unknown ? open : Cause::of(Reason::divergent_index, point.step->line)});
}

void AddressUnit::fence(const ExecutionPoint& point, Registers& registers) {
  memory_system.fence(point);
  for (size_t view = 0; bound_.declared.refactoring_allowed && view < views_.size(); ++view) {
    registers[bound_.kernel.dropped_stores + 4 * view] = Value::known(0);
  }
}

Value AddressUnit::write_astray(const ExecutionPoint& point, const Target& target,
                                Registers& registers) {
  const Step& step = *point.step;
  const Cause cause = target.fault(point);
  if (possibly(target.wild)) {
    memory_system.unresolved({point, UnresolvedAccess::Reach::view, step.target, kAnywhere, cause});
  } else if (surely(target.location.outside)) {
    dropped[step.target] = cause;
  } else {
    memory_system.unresolved(
        {point, UnresolvedAccess::Reach::words, step.target, target.location.at, cause});
  }
  if (step.kind == Step::Kind::store && bound_.declared.refactoring_allowed &&
      possibly(target.location.outside)) {
    note_dropped_store(point, target, registers);
  }
  return Value::open(cause);
}

Value AddressUnit::write(const ExecutionPoint& point, uint32_t word, bool optional) {
  const Step& step = *point.step;
  const Registers& registers = *point.registers;
  Access access{.point = point,
                .kind = step.kind == Step::Kind::store ? Access::Kind::store : Access::Kind::atomic,
                .view = step.target,
                .word = word,
                .line = step.line,
                .atomic = step.atomic,
                .compare = registers[step.from[3]],
                .value = registers[step.from[4]],
                .returns = step.to != fixed::kIgnored && !optional,
                .optional = optional};
  const bool repeats = bound_.repeats && !is_idempotent(step.atomic);
  if (point.uncertainty == nullptr && !repeats) return memory_system.perform(access);

  // A write that happens an unknown number of times just opens its word.
  const Cause uncertainty = point.uncertainty != nullptr
                                ? *point.uncertainty
                                : Cause::of(Reason::invocation_count, step.line);
  access.atomic = AtomicOp::exch;
  access.value = Value::open(uncertainty);
  access.returns = false;
  access.doubtful = uncertainty.constrained;
  memory_system.perform(access);
  return access.value;
}

Value AddressUnit::constant(const Step& step, const Value& index) const {
  const View& view = views_[step.target];
  if (uint64_t{index.word.bits} * 4 + step.component >= view.words()) return Value::known(0);
  if (index.is_open()) return Value::open(index.cause);
  const uint32_t word = 4 * index.word.bits + step.component;
  if (word >= view.resource.declared_words) {
    return Value::open(Cause::of(Reason::out_of_bounds, step.line));
  }
  return Value::known(view.binding->data[view.first_word + word]);
}

Value AddressUnit::size(const Step& step) const {
  const View& view = views_[step.target];
  const uint32_t size = size_of(view.resource.layout, view.extent, step.component);
  return {Bits(size), {.line = step.line, .role = Role::loaded}};
}

}  // namespace dxatom
