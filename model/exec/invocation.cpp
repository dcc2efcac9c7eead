#include "model/exec/invocation.h"

#include <algorithm>

namespace dxatom {
namespace {

// A loop whose end is open is followed this often before its states are merged.
constexpr uint32_t kExactIterations = 32;
// Once that has been too few for so many threads, the others do not try.
constexpr uint32_t kLongRuns = 64;

Value computed_from_open(IntOp op, const Value& a, const Value& b, const Value& c, uint32_t line) {
  if (a.range && (op == IntOp::float_to_sint || op == IntOp::float_to_uint)) {
    const Value zero;
    return evaluate({op == IntOp::float_to_sint ? FloatOp::to_sint : FloatOp::to_uint},
                    {&a, &zero, &zero}, line);
  }
  return Value::of(evaluate<Word>(op, {a.word, b.word, c.word}), a.cause | b.cause | c.cause);
}

/// Does the operation on machine words, if its operands are known and it is defined on them.
[[gnu::always_inline]] inline bool compute_known(const ir::IntArith& arith, Registers& registers) {
  const Value& a = registers[arith.operands[0]];
  if (arith.op == IntOp::mov) {
    if (!a.is_open()) registers[arith.result] = a;
    return !a.is_open();
  }
  const Value& b = registers[arith.operands[1]];
  const Value& c = registers[arith.operands[2]];
  const std::array operands{a.word.bits, b.word.bits, c.word.bits};
  if ((a.word.open | b.word.open | c.word.open) != 0 || is_undefined(arith.op, operands) != 0 ||
      (arith.op == IntOp::select && (a.word.bits != 0 ? b : c).range)) {
    return false;
  }
  const Cause* traced = precedence(b.cause.role) > precedence(a.cause.role) ? &b.cause : &a.cause;
  if (precedence(c.cause.role) > precedence(traced->role)) traced = &c.cause;
  registers[arith.result].settle(compute(arith.op, operands), *traced);
  return true;
}

Bits holds(const ir::Condition& condition, const Registers& registers) {
  const Bits truth = nonzero(registers[condition.value].word);
  return condition.nonzero ? truth : ~truth;
}

Cause used_at(Cause cause, uint32_t line) {
  blame_use(cause, line);
  return cause;
}

void merge(Registers& into, const Registers& other, const Cause& choice) {
  for (size_t i = 0; i < into.size(); ++i) into[i] = either(into[i], other[i], choice);
}

/// A counter opens one more bit in each iteration. This opens at once all that it would come to.
void open_upwards(Registers& registers, const Registers& before) {
  for (size_t i = 0; i < registers.size(); ++i) {
    const Word opened = registers[i].word.open & ~before[i].word.open;
    registers[i].word = registers[i].word.opened(opened | -opened);
  }
}

bool includes(const Registers& wide, const Registers& narrow) {
  return std::equal(wide.begin(), wide.end(), narrow.begin(), [](const Value& a, const Value& b) {
    return either(a.word, b.word).open == a.word.open && (!a.range || a.range == b.range) &&
           (a.cause.constrained || !b.cause.constrained) && (a.cause.pending || !b.cause.pending);
  });
}

}  // namespace

/// Executes one instruction on one path, apart from where that path goes next.
struct Invocation::Executor {
  Invocation& thread;
  ir::Label at;
  uint32_t line;
  Registers& registers;
  const Cause* uncertainty;

  template <class Op>
  [[gnu::always_inline]] void operator()(const Op& op) const {
    execute(op);
    if constexpr (ir::HasResult<Op>) blame_use(registers[op.result].cause, line);
  }

  [[nodiscard]] ExecutionPoint point() const { return thread.point(at, registers, uncertainty); }
  [[nodiscard]] AddressUnit& unit() const { return thread.address_unit_; }

  void execute(const ir::IntArith& arith) const {
    const Value& a = registers[arith.operands[0]];
    const Value& b = registers[arith.operands[1]];
    const Value& c = registers[arith.operands[2]];
    Value& result = registers[arith.result];
    if (compute_known(arith, registers)) return;
    if (arith.op == IntOp::mov) {
      result = a;
    } else if (arith.op == IntOp::select && !a.is_open() && (a.word.bits != 0 ? b : c).range) {
      result = a.word.bits != 0 ? b : c;
    } else if ((a.word.open | b.word.open | c.word.open) != 0) {
      result = computed_from_open(arith.op, a, b, c, line);
    } else {
      result = Value::open(Cause::of(Reason::overflow, line));
    }
  }

  void execute(const ir::FloatArith& arith) const {
    const auto [a, b, c] = arith.operands;
    registers[arith.result] =
        evaluate(arith.operation, {&registers[a], &registers[b], &registers[c]}, line);
  }

  void execute(const ir::Uninterpreted& call) const {
    registers[call.result] = Value::open(Cause::of(call.reason, line));
  }

  void execute(const ir::ArrayLoad& load) const {
    const Value& index = registers[load.index];
    registers[load.result] = array_read(index.word, load.array.length).performed != 0
                                 ? registers[load.array[index.word.bits]]
                                 : Value::open(bad_index(index, load.array));
  }

  void execute(const ir::ArrayStore& store) const {
    const Value index = registers[store.index];
    const Value value = registers[store.value];
    if (possibly(overruns_array(index.word, store.array.length)))
      return clobber_all(used_at(bad_index(index, store.array), line));
    for (uint32_t i = index.word.bits; i <= index.word.highest(); ++i) {
      Value& element = registers[store.array[i]];
      if (index.admits(i)) element = index.is_open() ? either(element, value, index.cause) : value;
    }
  }

  [[nodiscard]] Cause bad_index(const Value& index, const ir::Array& array) const {
    return surely(overruns_array(index.word, array.length)) ? Cause::of(Reason::out_of_bounds, line)
                                                            : index.cause;
  }

  void clobber_all(const Cause& cause) const {
    unit().clobber_all(point(), uncertainty != nullptr ? cause | *uncertainty : cause);
  }

  template <class Op>
  void access(const Op& op) const {
    for (const ir::Reg source : op.sources()) blame_use(registers[source].cause, line);
    unit().access(op, point(), registers);
  }

  void execute(const ir::Load& load) const { access(load); }
  void execute(const ir::Store& store) const { access(store); }
  void execute(const ir::AtomicRmw& atomic) const { access(atomic); }
  void execute(const ir::ConstantLoad& load) const {
    registers[load.result] = unit().constant(load, registers[load.index], line);
  }
  void execute(const ir::ResourceSize& size) const {
    registers[size.result] = unit().size(size, line);
  }
  void execute(const ir::AssumeUniform& assume) const {
    unit().assume_uniform(point(), registers[assume.value]);
  }
  void execute(const ir::ClobberAll& clobber) const {
    clobber_all(Cause::of(clobber.reason, line));
  }

  void execute(const ir::Sync& sync) const {
    thread.iteration_unknown_ |= uncertainty != nullptr && uncertainty->pending;
    unit().fence(point(), sync.fence, registers);
  }

  void execute(const ir::Discard& discard) const {
    Value& active = registers[ir::kActive];
    active = Value::of(active.word & ~holds(discard.condition, registers),
                       active.cause | used_at(registers[discard.condition.value].cause, line));
  }

  // These change no register and no memory.
  void execute(const ir::Assumption&) const {}
  void execute(const ir::Jump&) const {}
  void execute(const ir::Branch&) const {}
  void execute(const ir::Return&) const {}
};

void Invocation::place(const Registers& registers, ir::Label next) {
  registers_.resize(address_unit_.registers_needed());
  std::fill(std::copy(registers.begin(), registers.end(), registers_.begin()), registers_.end(),
            Value{});
  start_at(next);
}

void Invocation::rewind(const Registers& registers, std::span<const ir::Reg> restored) {
  for (const ir::Reg reg : restored) registers_[reg] = registers[reg];
  address_unit_.forget_dropped_stores(registers_);
  start_at(0);
}

void Invocation::start_at(ir::Label next) {
  next_ = next;
  iterations_ = 0;
  iteration_unknown_ = skipped_a_barrier_ = false;
}

ExecutionPoint Invocation::point(ir::Label at, const Registers& registers,
                                 const Cause* uncertainty) const {
  return {&code_[at], &registers, uncertainty, at,
          iteration_unknown_ ? ExecutionPoint::kUnknownIteration : iterations_};
}

// Abstract interpretation, for a branch whose condition is open: takes both ways, and those of any
// more within, until one path is left. Always advancing the earliest path makes paths merge where
// they meet. A merge only opens bits, so it covers both sides, and a loop reaches a fixed point.
// Returns false if every path loops for ever.
bool Invocation::follow_every_path() {
  struct Loop {
    Registers start;
    uint32_t iterations = 0;
  };
  std::map<ir::Label, Registers> paths{{next_, registers_}};
  std::map<ir::Label, Loop> loops;
  ir::Label horizon = next_ + 1;  // paths have not met for good before this instruction
  Cause uncertainty;
  const auto go = [&](ir::Label to, Registers registers) {
    if (const auto met = paths.find(to); met != paths.end())
      return merge(met->second, registers, uncertainty);
    paths.emplace(to, std::move(registers));
  };
  const auto iterates = [&](ir::Label at, Registers& registers) {
    Loop& loop = loops[at];
    iteration_unknown_ |= uncertainty.pending;
    address_unit_.poll();
    if (loop.iterations++ > 0 && includes(loop.start, registers)) return false;
    uint32_t& long_runs = address_unit_.long_runs[at];
    long_runs += loop.iterations == kExactIterations + 1 ? 1 : 0;
    if (loop.iterations > (long_runs < kLongRuns ? kExactIterations : 1))
      merge(registers, loop.start, uncertainty);
    if (loop.iterations > 2 && long_runs >= kLongRuns) open_upwards(registers, loop.start);
    loop.start = registers;
    return true;
  };

  while (!paths.empty()) {
    auto path = paths.extract(paths.begin());
    const ir::Label at = path.key();
    Registers& registers = path.mapped();
    if (paths.empty() && at >= horizon) {
      next_ = at;
      registers_ = std::move(registers);
      return true;
    }
    const ir::Instruction& each = code_[at];
    if (Tracer* tracer = address_unit_.tracer()) tracer->before(at, registers, false);
    if (const auto* branch = each.as<ir::Branch>()) {
      const Bits taken = holds(branch->condition, registers);
      if (taken.open != 0)
        uncertainty = uncertainty | used_at(registers[branch->condition.value].cause, each.line);
      if (possibly(taken)) go(branch->target, registers);
      if (!surely(taken)) go(at + 1, std::move(registers));
    } else if (const auto* jump = each.as<ir::Jump>()) {
      if (jump->target <= at) horizon = std::max(horizon, at + 1);
      if (jump->target > at || iterates(at, registers)) go(jump->target, std::move(registers));
    } else {
      if (each.is_barrier()) {
        skipped_a_barrier_ |= uncertainty.constrained;
        address_unit_.clobber_all(point(at, registers, &uncertainty),
                                  uncertainty.constrained
                                      ? uncertainty
                                      : Cause::of(Reason::divergent_barrier, each.line));
      }
      each.visit(Executor{*this, at, each.line, registers, &uncertainty});
      go(at + 1, std::move(registers));
    }
  }
  return false;
}

Invocation::Stop Invocation::stop() const {
  return last_->as<ir::Return>() != nullptr ? Stop::finished : Stop::at_barrier;
}

Invocation::Stop Invocation::run(uint32_t iterations) {
  if (address_unit_.tracer() != nullptr) return execute<true>(iterations);
  return execute_known() ? stop() : execute<false>(iterations);
}

// Most of what a thread executes has known operands and a valid address, and then needs none of the
// general rules. This goes on for as long as that holds, and says whether the thread has stopped.
[[gnu::flatten]] inline bool Invocation::execute_known() {
  if (registers_[ir::kActive].word != Bits(kAllBits)) return false;
  const ir::Instruction* const code = code_.data();
  for (ir::Label at = next_;;) {
    const ir::Instruction* each = code + at;
    const auto here = [&] { return point(at, registers_, nullptr); };
    ir::Label next = at + 1;
    bool stops = false;
    const bool is_done = each->visit([&]<class Op>(const Op& op) {
      if constexpr (std::is_same_v<Op, ir::IntArith>) {
        return compute_known(op, registers_);
      } else if constexpr (requires { op.address; }) {
        return address_unit_.access_known(op, each->line, registers_, here);
      } else if constexpr (std::is_same_v<Op, ir::Branch>) {
        const Bits& condition = registers_[op.condition.value].word;
        if ((condition.bits != 0) == op.condition.nonzero) next = op.target;
        return condition.open == 0;
      } else if constexpr (std::is_same_v<Op, ir::Jump>) {
        return (next = op.target) > at;
      } else if constexpr (std::is_same_v<Op, ir::Sync>) {
        address_unit_.fence(here(), op.fence, registers_);
        stops = op.fence.is_barrier;
        return true;
      } else {
        next = at;
        return stops = std::is_same_v<Op, ir::Return>;
      }
    });
    if (!is_done || stops) {
      last_ = each;
      next_ = is_done ? next : at;
      return stops;
    }
    at = next;
  }
}

Invocation::Stop Invocation::step() { return execute<false, true>(UINT32_MAX); }

template <bool kTraced, bool kSteps>
Invocation::Stop Invocation::execute(uint32_t iterations) {
  while (true) {
    if constexpr (kTraced) address_unit_.tracer()->before(next_, registers_, true);
    const ir::Instruction& each = *(last_ = &code_[next_]);
    if (each.as<ir::Return>() != nullptr) return Stop::finished;
    if (const auto* jump = each.as<ir::Jump>()) {
      if (jump->target <= next_) {
        address_unit_.poll();
        if (++iterations_ > iterations) return Stop::out_of_iterations;
      }
      next_ = jump->target;
    } else if (const auto* branch = each.as<ir::Branch>()) {
      const Bits taken = holds(branch->condition, registers_);
      if (taken.open == 0) {
        next_ = surely(taken) ? branch->target : next_ + 1;
      } else if (!follow_every_path()) {
        return Stop::out_of_iterations;
      }
    } else {
      each.visit(Executor{*this, next_++, each.line, registers_, nullptr});
      if (each.is_barrier()) return Stop::at_barrier;
    }
    if constexpr (kSteps) return Stop::paused;
    if (!kTraced && execute_known()) return stop();
  }
}

}  // namespace dxatom
