#include "oracle/smt/refine/symbolic_executor.h"

#include "model/error.h"

namespace dxatom::smt {
namespace {

constexpr size_t kEvents = 512;

}  // namespace

/// An operation with a result returns it.
struct SymbolicExecutor::Visitor {
  SymbolicExecutor& thread;
  ir::Label label;
  Path& path;
  Term decided;
  Term ready;  // when its sources are
  Trace& trace = thread.trace_;

  template <class Op>
  void operator()(const Op& op) {
    for (const ir::Reg source : op.sources()) {
      const Value& initial = thread.module_.registers[source];
      if (initial.is_unsettled()) unsupported(explain(initial.cause.reason));
      ready = later(ready, path.registers[source].ready);
    }
    if constexpr (ir::HasResult<Op>) {
      SymbolicValue& result = path.registers[op.result] = execute(op);
      if (result.word.bits.constant() && result.word.open.constant()) result.ready = {};
    } else {
      execute(op);
    }
  }

  [[noreturn]] void unsupported(std::string_view why) const {
    throw Unsupported(
        fmt::format("{}: {}", thread.module_.lines.name(thread.module_.code[label].line), why));
  }
  [[nodiscard]] const SymbolicBits& word(ir::Reg reg) const { return path.registers[reg].word; }
  [[nodiscard]] const Resource& resource(ir::ResourceId id) const {
    return thread.module_.resources[id];
  }

  // Known bits cost the solver far more than plain words, so they serve only where a bit is open.
  [[nodiscard]] SymbolicValue execute(const ir::IntArith& arith) const {
    const std::array operands{word(arith.operands[0]), word(arith.operands[1]),
                              word(arith.operands[2])};
    const auto& [a, b, c] = operands;
    if (arith.op == IntOp::mov) return {a, ready};
    const std::array plain{a.bits, b.bits, c.bits};
    const SymbolicBits exact(compute(arith.op, plain), is_undefined(arith.op, plain));
    const Term open = a.open | b.open | c.open;
    return {open.is(kFalse) ? exact : pick(nonzero(open), evaluate(arith.op, operands), exact),
            ready};
  }

  [[nodiscard]] SymbolicValue execute(const ir::Uninterpreted& call) const {
    std::vector<Term> arguments;
    for (const ir::Reg operand : call.operands)
      arguments.insert(arguments.end(), {word(operand).bits, word(operand).open});
    return {defined(Session::current().apply(fmt::format("f{}", call.function), arguments)), ready};
  }

  void execute(const ir::Assumption& assumption) {
    Term& violated = trace.violates[assumption.what];
    violated = violated | (path.guard & nonzero(word(assumption.violated).highest()));
  }

  [[nodiscard]] SymbolicValue execute(const ir::ConstantLoad& load) const {
    const Resource& buffer = resource(load.resource);
    const SymbolicBits& index = word(load.index);
    const auto [performed, undefined] = constant_read(
        index, load.component, thread.inputs_.extent(buffer)[0], buffer.declared_words);
    const Term at = shift_left(index.bits, Term(2U)) + Term(Word{load.component});
    return {{performed & Inputs::initial_value(buffer, {at}), undefined}, ready};
  }

  [[nodiscard]] SymbolicValue execute(const ir::ArrayLoad& load) const {
    const SymbolicBits& index = word(load.index);
    SymbolicValue found;
    for (uint32_t i = 0; i < load.array.length; ++i) {
      const Term here = equal(index.bits, Term(i));
      const SymbolicValue& element = path.registers[load.array[i]];
      found = {pick(here, element.word, found.word), choose(here, element.ready, found.ready)};
    }
    return {found.word.opened(array_read(index, load.array.length).undefined),
            later(found.ready, ready)};
  }

  void execute(const ir::ArrayStore& store) {
    const Term index = thread.any_value(word(store.index));
    const SymbolicBits value = word(store.value);
    clobber_all(overruns_array(index, store.array.length));
    for (uint32_t i = 0; i < store.array.length; ++i) {
      const Term here = equal(index, Term(i));
      SymbolicValue& element = path.registers[store.array[i]];
      element = {pick(here, value, element.word), choose(here, ready, element.ready)};
    }
  }

  [[nodiscard]] SymbolicValue execute(const ir::ResourceSize& size) const {
    const Resource& own = resource(size.resource);
    return {defined(size_of(own.layout, thread.inputs_.extent(own), size.axis))};
  }

  /// The event that an access is, and its effect. It has no unknowns yet.
  std::pair<Event, AccessEffect<Term>> resolve(AccessKind kind, const ir::Address& address) {
    const Resource& own = resource(address.resource);
    Location<Term> location{kCounter};
    if (!address.is_counter) {
      Position components;
      for (size_t axis = 0; axis < 3; ++axis)
        components[axis] = thread.any_value(word(address.components[axis]));
      location = locate(own.layout, thread.inputs_.extent(own), components, address.offset);
    }
    const AccessEffect<Term> effect =
        effect_of(kind, own.out_of_bounds, location, word(ir::kActive).bits);

    return {{.by = thread.id_,
             .kind = kind,
             .resource = &own,
             .at = location.at,
             .reached = path.guard,
             .happens = path.guard & effect.performed,
             .clobbers = path.guard & effect.clobbers,
             .syncs = path.syncs,
             .earliest = later(ready, decided)},
            effect};
  }

  /// Gives the event its unknowns, and adds it to the trace.
  void record(Event& event) {
    const size_t number = trace.events.size();
    if (number == kEvents)
      throw LimitExceeded(fmt::format("the threads make more than {} accesses", kEvents));
    event.time = event.sees = timestamp(trace.choose_any(), number);
    if (!event.writes()) event.sees = timestamp(trace.choose_any(), number);
    if (event.reads()) {
      event.found.bits = Session::current().fresh_word();
      if (!trace.memory_is_defined || event.is_shared())
        event.found.open = Session::current().fresh_word();
    }
    trace.events.push_back(event);
  }

  [[nodiscard]] Term is_forwarded(const Event& load, bool forwardable) const {
    Term forwarded;
    for (const Event& store : trace.events) {
      if (store.by.thread != load.by.thread || store.resource != load.resource || store.reads())
        continue;
      Term sync_between;
      for (const Scope scope : kScopes)
        sync_between =
            sync_between | sync_orders(scope, store.by, store.syncs, load.by, load.syncs);
      forwarded = forwarded |
                  may_forward(forwardable, store.reached & equal(store.at, load.at), sync_between);
    }
    return forwarded;
  }

  /// Whether the load may take its value from its thread's last write to the word; and that value.
  [[nodiscard]] std::pair<Term, SymbolicValue> bypass(const Event& load) const {
    Term possible;
    SymbolicValue value;
    for (const Event& write : trace.events) {
      if (write.by.thread != load.by.thread || write.resource != load.resource || !write.writes())
        continue;
      const Term here = write.happens & equal(write.at, load.at);
      possible = choose(
          here, may_bypass_memory(*load.resource, write.kind, write.syncs, load.syncs), possible);
      value = {pick(here, write.value, value.word), choose(here, write.earliest, value.ready)};
    }
    return {possible, {value.word, later(value.ready, load.earliest)}};
  }

  SymbolicValue execute(const ir::Load& load) {
    auto [event, effect] = resolve(AccessKind::load, load.address);
    if (!event.resource->is_writable()) {
      const Term value = Inputs::initial_value(*event.resource, event.at);
      return {{effect.performed & value, effect.undefined}, event.earliest};
    }
    auto [bypasses, stored] = bypass(event);
    bypasses =
        trace.threads > 1 && !bypasses.is(kFalse) ? bypasses & nonzero(trace.choose_any()) : kFalse;
    event.happens = event.happens & ~bypasses;
    record(event);
    const SymbolicBits missed(kFalse, effect.undefined | is_forwarded(event, load.forwardable));
    return {pick(effect.performed, pick(bypasses, stored.word, event.found), missed),
            choose(effect.performed, choose(bypasses, stored.ready, event.time), event.earliest)};
  }

  void execute(const ir::Store& store) {
    Event event = resolve(AccessKind::store, store.address).first;
    event.value = word(store.value);
    record(event);
  }

  SymbolicValue execute(const ir::AtomicRmw& atomic) {
    auto [event, effect] = resolve(AccessKind::atomic, atomic.address);
    event.op = atomic.op;
    event.compare = word(atomic.comparand);
    event.value = word(atomic.value);
    record(event);
    const SymbolicBits left = updated(atomic.op, event.found, event.compare, event.value);
    return {returned(atomic.op, event.found, left).opened(effect.undefined),
            choose(effect.performed, event.time, event.earliest)};
  }

  void execute(const ir::Sync& sync) {
    path.syncs.pass(sync.fence);
    if (sync.fence.is_barrier)
      path.route = path.route + shift_left(path.route, Term(7U)) + Term(label + 1);
  }

  void clobber_all(const Term& when) {
    trace.clobbers_all = trace.clobbers_all | (path.guard & when);
  }

  void execute(const ir::ClobberAll& clobber) {
    if (!is_undefined(clobber.reason)) unsupported(explain(clobber.reason));
    clobber_all(kTrue);
  }

  [[noreturn]] SymbolicValue execute(const ir::FloatArith&) const {
    unsupported("only integer instructions can be compared");
  }
  void execute(const ir::AssumeUniform&) const {
    if (trace.threads > 1)
      unsupported("an index into a range must be marked nonuniform to be compared");
  }
  void execute(const ir::Discard&) const { unsupported("only compute shaders can be compared"); }

  // These change no register and no memory.
  void execute(const ir::Jump&) const {}
  void execute(const ir::Branch&) const {}
  void execute(const ir::Return&) const {}
};

SymbolicExecutor::SymbolicExecutor(const ir::Module& module, const Inputs& inputs, Trace& trace,
                                   uint32_t thread)
    : module_(module), inputs_(inputs), trace_(trace), id_{thread, thread / volume(module.group)} {}

Term SymbolicExecutor::any_value(const SymbolicBits& word) {
  return word.open.is(kFalse) ? word.bits : word.bits | (trace_.choose_any() & word.open);
}

void SymbolicExecutor::execute(ir::Label at, Path& path, const Term& decided) {
  module_.code[at].visit(Visitor{*this, at, path, decided});
}

}  // namespace dxatom::smt
