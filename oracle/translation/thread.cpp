#include "oracle/translation/thread.h"

#include <algorithm>

namespace dxatom::translation {
namespace {

Bits known_bits_of(const Datum& datum) { return {datum.bits, datum.open}; }

/// A result that takes its open bits from these operands. Poison leaves no bit of it defined.
Datum derived(Word bits, Word open, std::initializer_list<const Datum*> operands) {
  const Datum* origin = *std::ranges::max_element(operands, {}, [](const Datum* each) {
    return each->open == 0 ? 0 : precedence(each->reason);
  });
  if (origin->open != 0 && origin->reason == Reason::poison) open = kAllBits;
  return open == 0 ? Datum{bits} : Datum{bits, open, origin->line, origin->reason};
}

Datum integer_result(IntOp op, const Datum& a, const Datum& b, const Datum& c, uint32_t line) {
  if (op == IntOp::mov) return a;
  if (op == IntOp::select && a.open == 0) return a.bits != 0 ? b : c;
  const std::array operands{a.bits, b.bits, c.bits};
  const Word bits = compute(op, operands);
  if ((a.open | b.open | c.open) == 0) {
    if (is_undefined(op, operands) == 0) return {bits};
    return {bits, kAllBits, line, op == IntOp::masked_sad ? Reason::overflow : Reason::poison};
  }
  const Word open = evaluate<Word>(op, {known_bits_of(a), known_bits_of(b), known_bits_of(c)}).open;
  if (op == IntOp::select) return derived(bits, open, {&a, a.bits != 0 ? &b : &c});
  return derived(bits, open, {&a, &b, &c});
}

}  // namespace

/// Executes what touches only registers and read-only views. Returns false for anything else.
struct Thread::Executor {
  Thread& thread;
  ir::Label at;
  uint32_t line;
  ir::RegisterMap<Datum>& registers = thread.registers_;

  template <class Op>
  [[gnu::always_inline]] bool operator()(const Op& op) const {
    if constexpr (requires { result_of(op); }) {
      const Datum result = result_of(op);
      if (thread.watch) show(op, result);
      registers[op.result] = result;
      return true;
    } else if constexpr (requires { execute(op); }) {
      return execute(op);
    } else {
      return false;
    }
  }

  template <class Op>
  void show(const Op& op, const Datum& result) const {
    std::vector<Word> operands;
    for (const ir::Reg source : op.sources()) operands.push_back(registers[source].bits);
    thread.watch(thread.code_[at], operands, result);
  }

  [[nodiscard]] Datum result_of(const ir::IntArith& arith) const {
    const auto [a, b, c] = arith.operands;
    return integer_result(arith.op, registers[a], registers[b], registers[c], line);
  }

  [[nodiscard]] Datum result_of(const ir::FloatArith& arith) const {
    const Datum &a = registers[arith.operands[0]], &b = registers[arith.operands[1]],
                &c = registers[arith.operands[2]];
    const Word bits = typical_result(arith.operation, {a.bits, b.bits, c.bits});
    const Word all =
        arith.operation.op == FloatOp::to_small ? (1U << arith.operation.width) - 1 : kAllBits;
    return derived(bits, nonzero(a.open | b.open | c.open) & all, {&a, &b, &c});
  }

  [[nodiscard]] Datum result_of(const ir::Uninterpreted& call) const {
    return {0, kAllBits, line, call.reason};
  }

  /// What an index selects is as open as the index.
  [[nodiscard]] Datum indexed(const Datum& index, const Datum& found) const {
    if (is_undefined(index.reason)) thread.use(Use::Sink::address, at, index);
    return index.open == 0 ? found : derived(found.bits, kAllBits, {&index});
  }

  [[nodiscard]] Datum result_of(const ir::ConstantLoad& load) const {
    const View& view = thread.bound_.views[load.resource];
    const Datum& index = registers[load.index];
    const auto [performed, undefined] =
        constant_read(Bits(index.bits), load.component, view.words(), view.resource.declared_words);
    if ((performed | undefined) == 0) return indexed(index, {});
    const Word bits = view.binding->data[view.first_word + 4 * index.bits + load.component];
    return indexed(
        index, undefined != 0 ? Datum{bits, kAllBits, line, Reason::out_of_bounds} : Datum{bits});
  }

  [[nodiscard]] Datum result_of(const ir::ArrayLoad& load) const {
    const Datum& index = registers[load.index];
    if (index.bits < load.array.length) return indexed(index, registers[load.array[index.bits]]);
    // A table of constants has a value past its end too, which its reader sees to.
    if (thread.outside_line == 0 && thread.initial_[load.array.first].open != 0)
      thread.outside_line = line;
    return indexed(index, Datum::undefined(Reason::out_of_bounds, line));
  }

  [[nodiscard]] Datum result_of(const ir::ResourceSize& size) const {
    const View& view = thread.bound_.views[size.resource];
    return {size_of(view.resource.layout, view.extent, size.axis)};
  }

  [[nodiscard]] bool execute(const ir::ArrayStore& store) const {
    const Datum index = registers[store.index];
    thread.use(Use::Sink::address, at, index);
    thread.clobbers |= index.bits >= store.array.length;
    if (index.bits < store.array.length)
      registers[store.array[index.bits]] = registers[store.value];
    return true;
  }

  [[nodiscard]] bool holds(const ir::Condition& condition) const {
    Datum tested = registers[condition.value];
    if ((tested.bits & ~tested.open) == 0) thread.use(Use::Sink::branch, at, tested);
    return (tested.bits != 0) == condition.nonzero;
  }

  [[nodiscard]] bool execute(const ir::Discard& discard) const {
    if (holds(discard.condition)) registers[ir::kActive] = {};
    return true;
  }

  [[nodiscard]] bool execute(const ir::Branch& branch) const {
    // Open bits do not show that a value such as max(x, 1) is never 0. They still reach the result.
    const Datum& tested = registers[branch.condition.value];
    if (branch.is_guard ? tested.bits == 0 || (tested.open != 0 && !is_undefined(tested.reason))
                        : holds(branch.condition))
      thread.next_ = branch.target;
    return true;
  }

  [[nodiscard]] bool execute(const ir::Jump& jump) const {
    return (thread.next_ = jump.target) > at;
  }
  [[nodiscard]] static bool execute(const ir::Assumption&) { return true; }
  [[nodiscard]] bool execute(const ir::Load&) const { return !thread.resolve(at); }
  [[nodiscard]] bool execute(const ir::Store&) const { return !thread.resolve(at); }
  [[nodiscard]] bool execute(const ir::AtomicRmw&) const { return !thread.resolve(at); }
};

Thread::Thread(const BoundModule& bound) : bound_(bound), code_(bound.module.code) {
  initial_.reserve(bound.module.registers.size());
  for (const Value& each : bound.module.registers) {
    initial_.push_back(each.is_open() ? Datum::undefined(each.cause.reason, each.cause.line)
                                      : Datum{each.word.bits});
  }
}

void Thread::start(uint32_t launch, uint32_t number) {
  registers_ = initial_;
  bound_.set_inputs([&](ir::Reg reg, Word bits) { registers_[reg] = {bits}; }, launch,
                    unflatten(number / bound_.group_size(), bound_.grid(launch)),
                    number % bound_.group_size());
  next_ = outside_line = 0;
  uses.clear();
  clobbers = may_wrap = is_guessing = false;
}

ir::Label Thread::advance() {
  while (true) {
    const ir::Label at = next_++;
    if (!code_[at].visit(Executor{*this, at, code_[at].line})) return at;
  }
}

void Thread::use(Use::Sink sink, ir::Label at, const Datum& datum) {
  if (datum.open == 0 || is_guessing) return;
  is_guessing = sink != Use::Sink::memory && !is_undefined(datum.reason);
  const auto is_known = [&](const Use& each) {
    return each.sink == sink && each.datum.line == datum.line;
  };
  if (is_guessing || (is_undefined(datum.reason) && std::ranges::none_of(uses, is_known)))
    uses.push_back({sink, at, datum});
}

/// Returns false, with the result written, unless the access needs memory that can change.
bool Thread::resolve(ir::Label at) {
  const ir::Instruction& access = code_[at];
  const ir::Address& address = *access.address();
  const View& view = bound_.views[address.resource];
  const Word active = registers_[ir::kActive].bits;
  const Datum &x = registers_[address.components[0]], &y = registers_[address.components[1]],
              &z = registers_[address.components[2]];
  const Datum place = derived(0, nonzero(x.open | y.open | z.open), {&x, &y, &z});
  const Location<Word> location = address.is_counter
                                      ? Location<Word>{}
                                      : locate<Word>(view.resource.layout, view.extent,
                                                     {x.bits, y.bits, z.bits}, address.offset);
  const AccessEffect<Word> effect =
      effect_of(access.access_kind(), view.resource.out_of_bounds, location, active);
  if (active != 0 && (view.resource.is_writable() || is_undefined(place.reason)))
    use(Use::Sink::address, at, place);
  clobbers |= effect.clobbers != 0;
  may_wrap |= location.outside != 0 && !view.is_shared() && !is_texture(view.resource.layout) &&
              wrapped_word(view.resource.layout, view.extent[0], location) < view.words();
  if (view.is_shared() && effect.performed == 0 && outside_line == 0) outside_line = access.line;
  request_ = {address.resource,
              address.is_counter ? view.counter_word() : word_index(view.extent, location.at)};
  if (effect.performed != 0 && view.resource.is_writable()) return true;
  Datum result;
  if (effect.undefined != 0)
    result = Datum::undefined(active != 0 ? Reason::out_of_bounds : Reason::inactive, access.line);
  if (effect.performed != 0) result = {view.binding->data[view.first_word + request_.word]};
  registers_[access.result()] = place.open != 0 ? derived(result.bits, kAllBits, {&place}) : result;
  return false;
}

Datum Thread::complete(ir::Label at, Datum found) {
  const ir::Instruction& access = code_[at];
  if (const auto* store = access.as<ir::Store>()) {
    use(Use::Sink::memory, at, registers_[store->value]);
    return registers_[store->value];
  }
  const auto* atomic = access.as<ir::AtomicRmw>();
  if (atomic == nullptr) return registers_[access.result()] = found;
  const Datum compare = registers_[atomic->comparand], value = registers_[atomic->value];
  for (const Datum& operand : {compare, value}) use(Use::Sink::memory, at, operand);
  const Datum left = derived(
      updated(atomic->op, found.bits, compare.bits, value.bits),
      updated(atomic->op, known_bits_of(found), known_bits_of(compare), known_bits_of(value)).open,
      {&found, &compare, &value});
  registers_[atomic->result] = atomic->op == AtomicOp::consume ? left : found;
  return left;
}

}  // namespace dxatom::translation
