#include "oracle/smt/thread/operations.h"

#include <algorithm>
#include <bit>

#include "model/limits.h"

namespace dxatom::smt {
namespace {

constexpr size_t kMostEffects = 4096;

}  // namespace

/// An operation with a result returns its bits.
struct Operations::Visitor {
  Operations& thread;
  const ir::Instruction& instruction;
  Expr reached;
  SymbolicRegisters& registers;
  Expr poison{};  // of the result
  uint32_t undefined_operands = 0;
  Behaviour& behaviour = thread.behaviour;
  const Setting& setting = thread.setting_;

  /// Where an access leads, and what the rules make of it.
  struct Resolved {
    WordAddress place;
    Expr inside = kAlways;  // of what is bound
    Expr unchecked{};       // Direct3D leaves the access undefined
  };

  template <class Op>
  void operator()(const Op& op) {
    if constexpr (ir::HasResult<Op>) {
      const Expr bits = execute(op);
      registers[op.result] = {thread.swept(bits), poison};
      // All unset registers share one unknown, so two that differ may seem to cancel.
      behaviour.cancels_undefined |=
          undefined_operands > 1 && !registers[op.result].bits.depends(kOnUndefined);
    } else {
      execute(op);
    }
  }

  Expr operand(ir::Reg reg) {
    const SymbolicWord word = thread.read(instruction, registers, reg);
    poison = poison | word.poison;
    undefined_operands += word.bits.depends(kOnUndefined) ? 1 : 0;
    return word.bits;
  }
  Graph::Operands operands(const std::array<ir::Reg, 3>& regs) {
    return {operand(regs[0]), operand(regs[1]), operand(regs[2])};
  }
  [[nodiscard]] Expr consume(ir::Reg reg) const {
    return thread.consume(instruction, reached, registers, reg);
  }
  [[nodiscard]] const Resource& resource(ir::ResourceId id) const {
    return thread.module_.resources[id];
  }
  [[nodiscard]] Expr active() const { return registers[ir::kActive].bits; }

  void note(std::vector<Obligation>& list, Expr condition, std::string_view what) const {
    if (condition == kNever) return;
    list.push_back({behaviour.context & reached &
                        (&list == &behaviour.wraps ? condition : thread.swept(condition)),
                    what, instruction.line, thread.role_ == ModuleRole::source});
  }

  /// SPIR-V gives the likely value. Another DXBC shader may give any, and so must the source.
  [[nodiscard]] Expr unless_undefined(Expr is_undefined, const std::string& what,
                                      const WordAddress& where, Expr likely) const {
    if (setting.is_spirv || is_undefined == kNever) return likely;
    return choose(is_undefined,
                  Graph::current().apply({what + "_undefined", kOnThread | kOnUndefined}, where),
                  likely);
  }

  Expr execute(const ir::IntArith& arith) {
    if (arith.op == IntOp::select) {
      const Expr when = nonzero(operand(arith.operands[0]));
      const SymbolicWord a = thread.read(instruction, registers, arith.operands[1]);
      const SymbolicWord b = thread.read(instruction, registers, arith.operands[2]);
      poison = poison | choose(when, a.poison, b.poison);
      return choose(thread.swept(when), a.bits, b.bits);
    }
    const Graph::Operands all = operands(arith.operands);
    if (arith.op == IntOp::shl || arith.op == IntOp::lshr || arith.op == IntOp::ashr)
      poison = poison | thread.swept(is_undefined(arith.op, all));
    return make(arith.op, all[0], all[1], all[2]);
  }

  Expr execute(const ir::FloatArith& arith) {
    return float_result({arith.operation.op, setting.fast_math, arith.operation.width},
                        operands(arith.operands));
  }

  // Two expressions that are equal in this pixel need not be so in the next, unless they are one.
  // The same goes for whether the next pixel comes here.
  Expr execute(const ir::Uninterpreted& call) {
    const Graph::Operands all = operands(call.operands);
    if (!call.reads_quad)
      return Graph::current().apply({fmt::format("f{}", call.function), kOnThread}, all);
    const Expr path = reached.depends(kOnThread) ? reached : kAlways;
    return Graph::current().apply(
        {fmt::format("f{}_of_{}_in_{}", call.function, all[0].id(), path.id()), kOnThread});
  }

  void execute(const ir::Assumption& assumption) {
    Expr& violated = behaviour.violates[assumption.what];
    violated = violated | (reached & nonzero(operand(assumption.violated)));
  }

  Expr execute(const ir::ConstantLoad& load) {
    const Resource& buffer = resource(load.resource);
    const Expr index = consume(load.index);
    const Expr is_bound = less_unsigned(index, ThreadInputs::size(buffer, 0));
    const WordAddress place{index * Expr(4) + Expr(load.component)};
    return is_bound & unless_undefined(~less_unsigned(index, Expr(buffer.declared_words / 4)),
                                       buffer.slot.name(), place,
                                       ThreadInputs::first_value(buffer, place));
  }

  Expr execute(const ir::ArrayLoad& load) {
    const Expr index = consume(load.index);
    Expr found;
    for (uint32_t i = 0; i < load.array.length; ++i) {
      const Expr here = equal(index, Expr(i));
      found = choose(here, registers[load.array[i]].bits, found);
      poison = choose(here, registers[load.array[i]].poison, poison);
    }
    // A table of constants has a value past its end too, which its reader sees to.
    if (load.array.length == 0 || !thread.module_.registers[load.array.first].is_open())
      return found;
    const Expr is_past = overruns_array(index, load.array.length);
    if (thread.role_ == ModuleRole::source)
      note(behaviour.overruns, is_past, "an x# is read past its end");
    return unless_undefined(is_past, "x", {index}, found);
  }

  void execute(const ir::ArrayStore& store) {
    const Expr index = consume(store.index);
    const SymbolicWord value = thread.read(instruction, registers, store.value);
    if (thread.role_ == ModuleRole::source || !setting.is_spirv)
      note(behaviour.clobbers, overruns_array(index, store.array.length),
           "an x# is written past its end");
    for (uint32_t i = 0; i < store.array.length; ++i) {
      const Expr here = equal(index, Expr(i));
      SymbolicWord& element = registers[store.array[i]];
      element = {choose(here, value.bits, element.bits),
                 choose(here, value.poison, element.poison)};
    }
  }

  Expr execute(const ir::ResourceSize& size) const {
    const Resource& own = resource(size.resource);
    return size_of(own.layout, ThreadInputs::extent(own), size.axis);
  }

  Resolved resolve(const ir::Address& address) {
    if (address.is_counter) return {ThreadInputs::counter()};
    const Resource& own = resource(address.resource);
    const WordAddress extent = ThreadInputs::extent(own);
    const WordAddress given{consume(address.components[0]), consume(address.components[1]),
                            consume(address.components[2])};
    const auto is_inside = [&](Expr word) {
      return own.is_shared() ? kAlways : less_unsigned(word, extent[0] * extent[1]);
    };
    if (address.offset.is_flat) return {{given[0]}, is_inside(given[0])};
    const Location<Expr> location = locate(own.layout, extent, given, address.offset);
    if (is_typed(own.layout)) return {location.at, ~location.outside};
    Resolved resolved{{thread.swept(word_index(extent, location.at))},
                      ~location.outside,
                      location.misaligned | location.past_struct};
    if (own.is_shared()) return {resolved.place, kAlways, ~location.valid()};
    const auto mask = setting.wraps.find(own.slot);
    if (mask == setting.wraps.end()) return resolved;
    // Inside the view this is the word that Direct3D names. Outside it, `stride-wrap` allows it.
    resolved.place[0] = thread.swept(resolved.place[0] & Expr(mask->second));
    resolved.inside = is_inside(resolved.place[0]);
    note(behaviour.wraps, resolved.inside & location.outside & ~resolved.unchecked,
         "an address wraps into its view");
    return resolved;
  }

  [[nodiscard]] Effect effect() const {
    return {&instruction,      nullptr, thread.segment, thread.outer_loop,
            behaviour.context, reached, reached};
  }

  [[nodiscard]] Effect access(const ir::Address& address, const Resolved& resolved) const {
    Effect made = effect();
    made.resource = &resource(address.resource);
    made.place = resolved.place;
    made.happens = thread.swept(thread.swept(reached & active()) & thread.swept(resolved.inside));
    made.undefined = resolved.unchecked | ~active();
    if (!made.is_load())
      note(behaviour.clobbers, active() & resolved.unchecked, "a write is undefined");
    if (made.is_load() && made.resource->is_shared())
      note(behaviour.overruns, resolved.unchecked, "a g# is read past its end");
    return made;
  }

  Effect& record(const Effect& made) {
    if (behaviour.effects.size() == kMostEffects)
      throw LimitExceeded(fmt::format("a thread makes more than {} accesses", kMostEffects));
    const Expr found =
        thread.role_ == ModuleRole::target ? thread.pair_(made) : thread.fresh("read");
    Effect& added = behaviour.effects.emplace_back(made);
    added.found = found;
    return added;
  }

  /// An earlier load of the same word, with nothing between that could change it.
  [[nodiscard]] const Effect* repeated_by(const Effect& load) const {
    for (auto each = behaviour.effects.rbegin(); each != behaviour.effects.rend(); ++each) {
      const bool is_same = each->shares_memory_with(load);
      if (each->segment != load.segment || each->sync() != nullptr || (is_same && !each->is_load()))
        break;
      if (is_same && each->place == load.place && each->reached == load.reached) return &*each;
    }
    return nullptr;
  }

  Expr execute(const ir::Load& load) {
    const Resolved resolved = resolve(load.address);
    const Resource& own = resource(load.address.resource);
    if (!own.is_shared() && !setting.written.contains(own.slot)) {
      return unless_undefined(
          resolved.unchecked, own.slot.name(), resolved.place,
          thread.swept(resolved.inside) & ThreadInputs::first_value(own, resolved.place));
    }
    const Effect made = access(load.address, resolved);
    const Effect* earlier = thread.role_ == ModuleRole::source ? repeated_by(made) : nullptr;
    behaviour.repeats_a_load |= earlier != nullptr;
    const bool collapses =
        earlier != nullptr && setting.collapse != Collapse::none &&
        (setting.collapse == Collapse::all || earlier->instruction->line == instruction.line);
    const Expr found = collapses ? earlier->found : record(made).found;
    return thread.swept(setting.is_spirv ? resolved.inside : resolved.inside | made.undefined) &
           found;
  }

  /// Only what is written matters.
  Expr written(const Effect& write, ir::Reg reg) const {
    return thread.consume(instruction, write.happens, registers, reg);
  }

  void execute(const ir::Store& store) {
    Effect made = access(store.address, resolve(store.address));
    made.left = written(made, store.value);
    record(made);
  }

  Expr execute(const ir::AtomicRmw& atomic) {
    const Effect made = access(atomic.address, resolve(atomic.address));
    const Expr compare = written(made, atomic.comparand), value = written(made, atomic.value);
    Effect& added = record(made);
    added.left = thread.swept(updated(atomic.op, added.found, compare, value));
    return returned(atomic.op, added.found, added.left);
  }

  void execute(const ir::Sync& sync) {
    if (!sync.semantics().is_of_atomic) record(effect());
  }

  void execute(const ir::AssumeUniform& assume) {
    Effect made = effect();
    // One module may count from the start of a range, and the other from register 0.
    const Expr index = consume(assume.value);
    const Graph::Node& node = Graph::current()[index];
    made.place[0] = node.op == IntOp::add && node.operands[1].constant() ? node.operands[0] : index;
    if (made.place[0].depends(kOnThread) || !setting.is_spirv) record(made);
  }

  void execute(const ir::ClobberAll& clobber) const {
    if (!is_undefined(clobber.reason))
      throw Unsupported(fmt::format("{}: {}", thread.module_.lines.name(instruction.line),
                                    explain(clobber.reason)));
    const bool is_overrun = thread.role_ == ModuleRole::target && setting.is_spirv &&
                            clobber.reason == Reason::out_of_bounds;
    note(is_overrun ? behaviour.overruns : behaviour.clobbers, kAlways,
         is_overrun ? "an index may be past its array" : "the behaviour may be undefined");
  }

  void execute(const ir::Discard& discard) const {
    const Expr set = nonzero(consume(discard.condition.value));
    registers[ir::kActive].bits = thread.swept(active() & (discard.condition.nonzero ? ~set : set));
  }

  // These change no register and no memory.
  void execute(const ir::Jump&) const {}
  void execute(const ir::Branch&) const {}
  void execute(const ir::Return&) const {}
};

Expr Operations::fresh(std::string_view what) {
  return Graph::current().apply(
      {fmt::format("{}{}_{}", what, static_cast<int>(role_), fresh_++), kOnThread});
}

SymbolicRegisters Operations::first_registers() {
  SymbolicRegisters all;
  all.reserve(module_.registers.size());
  const Expr unset = role_ == ModuleRole::source ? setting_.unset : ThreadInputs::unset();
  for (const Value& each : module_.registers) {
    const bool is_likely_zero = each.cause.reason == Reason::out_of_bounds && setting_.is_spirv;
    all.push_back({!each.is_open() || is_likely_zero ? Expr(each.word.bits) : unset});
  }
  for (const auto& [slot, reg] : module_.outputs)
    all[reg].bits = module_.registers[reg].is_open() ? ThreadInputs::unset() : all[reg].bits;
  Graph& graph = Graph::current();
  if (module_.stage == Stage::pixel) {
    all[ir::kActive].bits = nonzero(graph.apply({"is_covered", kOnThread, 1}));
    for (const auto& [input, reg] : module_.fixed_inputs) {
      const Expr any = graph.apply({fmt::format("fixed{}", static_cast<int>(input)), kOnThread});
      all[reg].bits = input == ir::FixedInput::front_face ? nonzero(any & Expr(1)) : any;
    }
    constexpr Word kFirst = std::bit_cast<Word>(0.5F),
                   kLast = std::bit_cast<Word>(limits::kTextureSide - 0.5F);
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const Expr any = graph.apply({fmt::format("position{}", axis), kOnThread});
      all[ir::kPosition + axis].bits =
          make(IntOp::umin, make(IntOp::umax, any, Expr(kFirst)), Expr(kLast));
    }
    return all;
  }
  all[ir::kActive].bits = kAlways;
  WordAddress in_group, size;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    size[axis] = Expr(module_.group[axis]);
    all[ir::kIdInGroup + axis].bits = in_group[axis] =
        ThreadInputs::id_in_group(module_.group, axis);
    all[ir::kGroupId + axis].bits = ThreadInputs::group_id(axis);
    all[ir::kThreadId + axis].bits = ThreadInputs::group_id(axis) * size[axis] + in_group[axis];
  }
  all[ir::kFlatIdInGroup].bits = word_index(size, in_group);
  for (uint32_t reg = 0; reg < ir::kBuiltinRegisters; ++reg) all[reg].bits = swept(all[reg].bits);
  return all;
}

SymbolicWord Operations::read(const ir::Instruction& each, const SymbolicRegisters& registers,
                              ir::Reg reg) {
  const Value& initial = module_.registers[reg];
  if (initial.is_unsettled()) {
    const auto source = module_.source_map(each.line);
    throw Unsupported(fmt::format("{} ({})",
                                  initial.cause.reason == Reason::min_precision
                                      ? "minimum precision is not modelled"
                                      : "an operand or instruction is not modelled",
                                  source ? source->text : ""));
  }
  return initial.cause.reason == Reason::undefined_operation ? SymbolicWord{fresh("undefined")}
                                                             : registers[reg];
}

Expr Operations::consume(const ir::Instruction& each, Expr reached,
                         const SymbolicRegisters& registers, ir::Reg reg) {
  const SymbolicWord word = read(each, registers, reg);
  if (word.poison != kNever)
    behaviour.poison.push_back(
        {behaviour.context & reached & word.poison, "poison may matter", each.line});
  return word.bits;
}

void Operations::execute(const ir::Instruction& each, Expr reached, SymbolicRegisters& registers) {
  each.visit(Visitor{*this, each, reached, registers});
}

}  // namespace dxatom::smt
