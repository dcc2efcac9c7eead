#include "oracle/check/symbolic/instructions.h"

#include <algorithm>

namespace dxatom::symbolic {
namespace {

constexpr uint32_t kLookAhead = 64;  // instructions

/// A term as the value type of the rules in model/semantics.
struct Expression {
  explicit Expression(Word constant) : word(constant) {}
  Expression(Terms& all, Term own)
      : terms(all.word_of(own) ? nullptr : &all), term(own), word(all.word_of(own).value_or(0)) {}

  [[nodiscard]] Term in(Terms& all) const { return terms != nullptr ? term : all.constant(word); }

  static Expression apply(IntOp op, const Expression& a, const Expression& b) {
    Terms* all = a.terms != nullptr ? a.terms : b.terms;
    if (all == nullptr) return Expression(compute<Word>(op, {a.word, b.word, 0}));
    return {*all, all->integer(op, a.in(*all), b.in(*all))};
  }
  using E = Expression;
  friend E operator~(const E& a) { return apply(IntOp::not_, a, E(0)); }
  friend E operator&(const E& a, const E& b) { return apply(IntOp::and_, a, b); }
  friend E operator|(const E& a, const E& b) { return apply(IntOp::or_, a, b); }
  friend E operator+(const E& a, const E& b) { return apply(IntOp::add, a, b); }
  friend E operator*(const E& a, const E& b) { return apply(IntOp::mul, a, b); }
  friend E equal(const E& a, const E& b) { return apply(IntOp::eq, a, b); }
  friend E less_unsigned(const E& a, const E& b) { return apply(IntOp::ult, a, b); }
  friend E shift_right(const E& a, const E& b) { return apply(IntOp::lshr, a, b); }
  friend E quotient(const E& a, const E& b) { return apply(IntOp::udiv, a, b); }
  friend E modulo(const E& a, const E& b) { return apply(IntOp::urem, a, b); }

  Terms* terms = nullptr;  // null for a constant
  Term term = kFalse;
  Word word;
};

}  // namespace

Instructions::Instructions(const BoundModule& bound, Summary& summary, Memory& memory,
                           const ir::Liveness& liveness)
    : bound_(bound),
      summary_(summary),
      terms_(summary.terms),
      facts_(summary.facts),
      memory_(memory),
      liveness_(liveness),
      is_written_(bound.views.size()),
      any_result_(terms_.variable({})) {
  for (ir::ResourceId view = 0; view < bound.views.size(); ++view)
    is_written_[view] = bound.views[view].is_shared();
  for (const ir::Instruction& each : bound.module.code) {
    if (each.address() != nullptr && each.access_kind() != AccessKind::load)
      is_written_[each.address()->resource] = true;
  }
}

Term Instructions::settled(Term term) {
  if (terms_[term].kind == Node::Kind::constant) return term;
  const ValueSet set = facts_[term];
  return set.is_single() ? terms_.constant(set.low()) : term;
}

Term Instructions::holds(const ir::Condition& condition, const Path& path) {
  const Term nonzero = terms_.is_nonzero(path.registers[condition.value]);
  const Term truth = settled(condition.nonzero ? nonzero : terms_.negated(nonzero));
  return steady(truth);
}

// The model lets a thread that an undefined value steers write anything.
Term Instructions::steady(Term truth) {
  const uint8_t taint = facts_[truth].taint();
  if ((taint & kUndefined) != 0) throw Declined();
  return (taint & kVaries) != 0 ? terms_.chosen(truth) : truth;
}

/// Executes it if it is arithmetic.
bool Instructions::compute(const ir::Instruction& each, ir::RegisterMap<Term>& registers) {
  if (const auto* arith = each.as<ir::IntArith>()) {
    const auto [a, b, c] = arith->operands;
    const Term when =
        arith->op == IntOp::select ? settled(terms_.is_nonzero(registers[a])) : kFalse;
    const bool is_decided = arith->op == IntOp::select && terms_.word_of(when);
    registers[arith->result] =
        terms_.integer(arith->op, is_decided ? when : registers[a], registers[b], registers[c]);
  } else if (const auto* real = each.as<ir::FloatArith>()) {
    const auto [a, b, c] = real->operands;
    registers[real->result] =
        terms_.real(real->operation, {registers[a], registers[b], registers[c]});
  } else {
    return false;
  }
  return true;
}

struct Instructions::Visitor {
  Instructions& owner;
  Path& path;
  Actor& actor;
  Terms& terms = owner.terms_;
  ir::RegisterMap<Term>& registers = path.registers;

  void operator()(const ir::Uninterpreted& call) const {
    registers[call.result] = owner.undefined(call.reason);
  }

  void operator()(const ir::ConstantLoad& load) const {
    const View& view = owner.bound_.views[load.resource];
    const ValueSet index = owner.facts_[registers[load.index]];
    const auto read = [&](Word at) {
      return constant_read(Bits(at), load.component, view.words(), view.resource.declared_words);
    };
    const Term word = terms.integer(IntOp::mul_add, owner.settled(registers[load.index]),
                                    terms.constant(4), terms.constant(load.component));
    if (read(index.high()).performed != 0) {
      registers[load.result] =
          terms.table(std::span(view.binding->data).subspan(view.first_word, view.words()), word);
    } else {
      const bool is_zero = index.is_single() && read(index.low()).undefined == 0;
      registers[load.result] = is_zero ? kFalse : owner.undefined(Reason::out_of_bounds);
    }
  }

  void operator()(const ir::ArrayLoad& load) const {
    const ValueSet index = owner.facts_[registers[load.index]];
    const bool is_named = index.is_single() && index.low() < load.array.length;
    registers[load.result] =
        is_named ? registers[load.array[index.low()]] : owner.undefined(Reason::out_of_bounds);
  }

  void operator()(const ir::ArrayStore& store) const {
    const ValueSet index = owner.facts_[registers[store.index]];
    if (overruns_array(index.high(), store.array.length) != 0 || (index.taint() & kUndefined) != 0)
      throw Declined();
    for (const Word at : index.words()) {
      const Term is_named = terms.equal(owner.settled(registers[store.index]), terms.constant(at));
      registers[store.array[at]] =
          terms.select(is_named, registers[store.value], registers[store.array[at]]);
    }
  }

  void operator()(const ir::ResourceSize& size) const {
    const View& view = owner.bound_.views[size.resource];
    registers[size.result] = terms.constant(size_of(view.resource.layout, view.extent, size.axis));
  }

  void operator()(const ir::Load& load) const {
    registers[load.result] = owner.access(load.address, {}, path, actor);
  }

  void operator()(const ir::Store& store) const {
    owner.access(store.address,
                 {.kind = AccessKind::store, .writes = true, .value = registers[store.value]}, path,
                 actor);
  }

  void operator()(const ir::AtomicRmw& atomic) const {
    Event event{.kind = AccessKind::atomic,
                .op = uses_counter(atomic.op) ? AtomicOp::iadd : atomic.op,
                .compare = registers[atomic.comparand],
                .value = registers[atomic.value]};
    if (uses_counter(atomic.op)) event.value = terms.constant(updated<Word>(atomic.op, 0, 0, 0));
    const auto op = commuting_op(event.op);
    event.writes = op ? event.value != or_neutral(terms, *op, kFalse, kFalse)
                      : event.op == AtomicOp::exch || event.value != event.compare ||
                            !terms.word_of(event.value);
    const Term found = owner.access(atomic.address, event, path, actor);
    if (atomic.result == ir::kUnused) return;
    registers[atomic.result] =
        atomic.op == AtomicOp::consume ? terms.integer(IntOp::add, found, event.value) : found;
  }

  void operator()(const ir::Discard& discard) const {
    const Term discards = owner.holds(discard.condition, path);
    if (!terms.word_of(discards)) throw Declined();
    if (discards == kTrue) registers[ir::kActive] = kFalse;
  }

  void operator()(const ir::AssumeUniform&) const { throw Declined(); }
  void operator()(const ir::ClobberAll&) const { throw Declined(); }
  /// The rest are arithmetic, control flow and syncs.
  template <class Op>
  void operator()(const Op&) const {}
};

void Instructions::execute(Path& path, Actor& actor) {
  const ir::Instruction& each = bound_.module.code[path.label];
  if (!compute(each, path.registers)) each.visit(Visitor{*this, path, actor});
}

Term Instructions::access(const ir::Address& address, Event event, Path& path, Actor& actor) {
  const View& view = bound_.views[address.resource];
  const auto component = [&](size_t axis) {
    return Expression(terms_, settled(path.registers[address.components[axis]]));
  };
  const std::array extent{Expression(view.extent[0]), Expression(view.extent[1]),
                          Expression(view.extent[2])};
  const Expression zero(0);
  const Location<Expression> location =
      address.is_counter ? Location<Expression>{{zero, zero, zero}, zero, zero, zero}
                         : locate(view.resource.layout, extent,
                                  {component(0), component(1), component(2)}, address.offset);
  const auto effect = effect_of(event.kind, view.resource.out_of_bounds, location,
                                Expression(terms_, path.registers[ir::kActive]));
  Term performed = settled(effect.performed.in(terms_));
  if (!facts_.is_false(effect.clobbers.in(terms_))) throw Declined();
  if (performed != kTrue && stride_may_wrap(view.resource)) {
    const Term word = wrapped_word(view.resource.layout, extent[0], location).in(terms_);
    const ValueSet wrapped = facts_.under_guard(location.outside.in(terms_), word);
    summary_.may_wrap |= !wrapped.empty() && wrapped.low() < view.words();
    if (summary_.may_wrap && view.resource.out_of_bounds == OutOfBounds::may_wrap) throw Declined();
  }
  event.address = address.is_counter ? terms_.constant(view.counter_word())
                                     : word_index(extent, location.at).in(terms_);
  if (((facts_[performed].taint() | facts_[event.address].taint()) & kUndefined) != 0) {
    if (event.kind != AccessKind::load) throw Declined();
    return undefined(Reason::out_of_bounds);
  }
  performed = steady(performed);

  // A load past the end may be answered with a store that was dropped there.
  const bool gives_zero =
      facts_.is_false(effect.undefined.in(terms_)) && !is_written_[address.resource];
  const Term otherwise =
      performed == kTrue || gives_zero ? kFalse : undefined(Reason::out_of_bounds);
  event.view = address.resource;
  event.guard = terms_.both(path.guard(), performed);
  const auto found = facts_.under(performed, [&] {
    return is_written_[address.resource]
               ? perform(event, path, actor)
               : terms_.table(std::span(view.binding->data).subspan(view.first_word, view.words()),
                              event.address);
  });
  return found ? terms_.select(performed, *found, otherwise) : otherwise;
}

Term Instructions::perform(Event& event, Path& path, Actor& actor) {
  const View& view = bound_.views[event.view];
  const std::vector<Path::Decision>& needed = barrier_decisions[group_scope(view.resource)];
  if (std::ranges::mismatch(needed, path.decisions).in1 != needed.end()) throw Declined();
  event.thread = actor.thread;
  event.group = actor.group;
  event.label = path.label;
  event.repeated = actor.is_repeated;
  event.fenced = path.fenced;
  event.barriered = path.barriered;
  event.address = settled(event.address);
  const ir::Reg result = bound_.module.code[path.label].result();
  const bool returns = event.kind == AccessKind::atomic && result != ir::kUnused &&
                       liveness_.is_live(path.label + 1, result);
  if (returns && event.guard == kTrue && !bound_.module.has_barrier)
    event.continuation = continuation_of(event, path);
  const bool is_dealt = !view.is_shared() && !view.is_append() && dealer->deals_to(event, returns);
  actor.thread = event.thread;
  actor.group = event.group;
  return memory_.perform(event, is_dealt);
}

// Runs on to the next decision or access, so that the first and the later tickets of a rotated loop
// come out alike.
uint32_t Instructions::continuation_of(const Event& event, const Path& path) {
  const std::vector<ir::Instruction>& code = bound_.module.code;
  ir::RegisterMap<Term> registers = path.registers;
  registers[code[path.label].result()] = any_result_;
  ir::Label at = path.label + 1;
  for (uint32_t step = 0; step < kLookAhead; ++step) {
    if (const auto* jump = code[at].as<ir::Jump>()) {
      at = jump->target;
    } else if (code[at].as<ir::IntArith>() != nullptr) {
      compute(code[at++], registers);
    } else {
      break;
    }
  }
  std::vector<Term> state{terms_.constant(at), terms_.constant(static_cast<Word>(event.op)),
                          event.compare, event.value};
  for (uint32_t each = 0; each < registers.size(); ++each) {
    if (liveness_.is_live(at, ir::Reg{each})) state.push_back(registers[each]);
  }
  return continuations_.try_emplace(std::move(state), continuations_.size() + 1).first->second;
}

}  // namespace dxatom::symbolic
