#include "model/exec/invocation.h"

#include <algorithm>

#include "model/semantics/alu.h"
#include "model/semantics/float_values.h"

namespace dxatom {
namespace {

// A loop whose end is open is followed this often before its states are merged.
constexpr uint32_t kExactLaps = 32;

Value computed_from_open(const Step& step, const Registers& registers) {
  const Value& a = registers[step.from[0]];
  const Value& b = registers[step.from[1]];
  const Value& c = registers[step.from[2]];
  const Value& d = registers[step.from[3]];
  if (a.range && (step.opcode == Opcode::ftoi || step.opcode == Opcode::ftou)) {
    return real_result(step, registers);
  }
  const std::array sources{a.word, b.word, c.word, d.word};
  const Cause cause = a.cause | b.cause | c.cause | d.cause;
  return possibly(overflows(step.opcode, sources))
             ? Value::open(cause)
             : Value::of(compute(step.opcode, step.second, sources), cause);
}

void compute_into(Value& result, const Step& step, const Registers& registers) {
  const Value& a = registers[step.from[0]];
  const Value& b = registers[step.from[1]];
  const Value& c = registers[step.from[2]];
  const Value& d = registers[step.from[3]];
  const std::array sources{a.word.bits, b.word.bits, c.word.bits, d.word.bits};
  if (step.opcode == Opcode::mov) {
    result = a;
  } else if (step.opcode == Opcode::movc && !a.is_open() && (a.word.bits != 0 ? b : c).range) {
    result = a.word.bits != 0 ? b : c;
  } else if ((a.word.open | b.word.open | c.word.open | d.word.open) != 0) {
    result = computed_from_open(step, registers);
  } else if (overflows(step.opcode, sources) != 0) {
    result = Value::open(Cause::of(Reason::overflow, step.line));
  } else {
    const Cause* traced = &a.cause;
    for (const Value* other : {&b, &c, &d}) {
      if (other->cause.role > traced->role) traced = &other->cause;
    }
    result.settle(compute(step.opcode, step.second, sources), *traced);
  }
}

Value element(const Step& step, const Registers& registers) {
  const Value& index = registers[step.from[0]];
  if (index.word.bits >= step.length)
    return Value::open(Cause::of(Reason::out_of_bounds, step.line));
  if (index.is_open()) return Value::open(index.cause);
  return registers[step.target + 4 * index.word.bits + step.component];
}

Bits passes(const Step& step, const Registers& registers) {
  const Bits truth = nonzero(registers[step.from[0]].word);
  return step.nonzero ? truth : ~truth;
}

/// A register that was never written is blamed on the line that first uses it.
void blame_use(Cause& cause, const Step& step) {
  if (cause.reason != Reason::none && cause.line == 0) cause.line = step.line;
}

Cause used_at(Cause cause, const Step& step) {
  blame_use(cause, step);
  return cause;
}

void merge(Registers& into, const Registers& other, const Cause& choice) {
  for (size_t i = 0; i < into.size(); ++i) into[i] = either(into[i], other[i], choice);
}

bool includes(const Registers& wide, const Registers& narrow) {
  return std::equal(wide.begin(), wide.end(), narrow.begin(), [](const Value& a, const Value& b) {
    return either(a.word, b.word).open == a.word.open && (!a.range || a.range == b.range) &&
           (a.cause.constrained || !b.cause.constrained) && (a.cause.pending || !b.cause.pending);
  });
}

}  // namespace

void Invocation::place(const Registers& registers, uint32_t next) {
  registers_ = registers;
  next_ = next;
  iterations_ = 0;
  adrift_ = skipped_a_barrier_ = false;
}

ExecutionPoint Invocation::point(const Step& step, const Registers& registers,
                                 const Cause* uncertainty) const {
  return {&step, &registers, uncertainty,
          adrift_ ? ExecutionPoint::kUnknownIteration : iterations_};
}

void Invocation::lose_everything(const ExecutionPoint& point, const Cause& cause) {
  address_unit_.memory_system.unresolved(
      {.point = point, .reach = UnresolvedAccess::Reach::everything, .cause = cause});
}

void Invocation::store_element(const Step& step, Registers& registers, const Cause* uncertainty) {
  const Value index = registers[step.from[0]];
  const Value value = registers[step.from[1]];
  if (index.word.highest() >= step.length) {
    // The specification puts no limit on what this damages (7.3).
    const Cause cause = index.word.bits < step.length ? used_at(index.cause, step)
                                                      : Cause::of(Reason::out_of_bounds, step.line);
    lose_everything(point(step, registers, uncertainty),
                    uncertainty != nullptr ? cause | *uncertainty : cause);
    return;
  }
  for (uint32_t i = index.word.bits; i <= index.word.highest(); ++i) {
    Value& slot = registers[step.target + 4 * i + step.component];
    if (index.admits(i)) slot = index.is_open() ? either(slot, value, index.cause) : value;
  }
}

void Invocation::execute(const Step& step, Registers& registers, const Cause* uncertainty) {
  Value& result = registers[step.to];
  switch (step.kind) {
    case Step::Kind::compute: compute_into(result, step, registers); break;
    case Step::Kind::real: result = real_result(step, registers); break;
    case Step::Kind::uniform:
      address_unit_.expect_uniform(point(step, registers, uncertainty));
      break;
    case Step::Kind::constant:
      result = address_unit_.constant(step, registers[step.from[0]]);
      break;
    case Step::Kind::array_load: result = element(step, registers); break;
    case Step::Kind::array_store: store_element(step, registers, uncertainty); break;
    case Step::Kind::size: result = address_unit_.size(step); break;
    case Step::Kind::sync:
      adrift_ |= uncertainty != nullptr && uncertainty->pending;
      address_unit_.fence(point(step, registers, uncertainty), registers);
      break;
    case Step::Kind::discard: {
      Value& active = registers[fixed::kActive];
      active = Value::of(active.word & ~passes(step, registers),
                         active.cause | used_at(registers[step.from[0]].cause, step));
      break;
    }
    default:
      for (const Register source : step.from) blame_use(registers[source].cause, step);
      address_unit_.access(point(step, registers, uncertainty), registers);
  }
  blame_use(result.cause, step);
}

// Takes both ways of a branch whose condition is open, and of any more within, until one path is
// left. Always advancing the earliest path makes paths merge where they meet. Returns false if
// every path loops for ever.
bool Invocation::follow_every_path() {
  struct Loop {
    Registers start;
    uint32_t iterations = 0;
  };
  std::map<uint32_t, Registers> paths{{next_, registers_}};
  std::map<uint32_t, Loop> loops;
  uint32_t horizon = next_ + 1;  // paths have not met for good before this step
  Cause uncertainty;
  const auto go = [&](uint32_t to, Registers registers) {
    if (const auto met = paths.find(to); met != paths.end()) {
      merge(met->second, registers, uncertainty);
    } else {
      paths.emplace(to, std::move(registers));
    }
  };

  while (!paths.empty()) {
    auto path = paths.extract(paths.begin());
    const uint32_t at = path.key();
    Registers& registers = path.mapped();
    if (paths.empty() && at >= horizon) {
      next_ = at;
      registers_ = std::move(registers);
      return true;
    }
    const Step& step = kernel_.steps[at];
    if (step.kind == Step::Kind::branch) {
      const Bits taken = passes(step, registers);
      if (taken.open != 0) uncertainty = uncertainty | used_at(registers[step.from[0]].cause, step);
      if (possibly(taken)) go(step.target, registers);
      if (!surely(taken)) go(at + 1, std::move(registers));
    } else if (step.kind == Step::Kind::jump && step.target <= at) {
      horizon = std::max(horizon, at + 1);
      adrift_ |= uncertainty.pending;
      address_unit_.poll();
      Loop& loop = loops[at];
      if (loop.iterations++ > 0 && includes(loop.start, registers)) continue;
      if (loop.iterations > kExactLaps) merge(registers, loop.start, uncertainty);
      loop.start = registers;
      go(step.target, std::move(registers));
    } else if (step.kind == Step::Kind::jump) {
      go(step.target, std::move(registers));
    } else {
      if (step.is_barrier()) {
        skipped_a_barrier_ |= uncertainty.constrained;
        lose_everything(point(step, registers, &uncertainty),
                        uncertainty.constrained ? uncertainty
                                                : Cause::of(Reason::divergent_barrier, step.line));
      }
      execute(step, registers, &uncertainty);
      go(at + 1, std::move(registers));
    }
  }
  return false;
}

Invocation::Stop Invocation::run(uint32_t iterations) {
  while (true) {
    const Step& step = kernel_.steps[next_];
    last_ = &step;
    if (step.kind == Step::Kind::end) return Stop::finished;
    if (step.kind == Step::Kind::jump) {
      if (step.target <= next_) {
        address_unit_.poll();
        if (++iterations_ > iterations) return Stop::out_of_iterations;
      }
      next_ = step.target;
    } else if (step.kind == Step::Kind::branch) {
      const Bits taken = passes(step, registers_);
      if (taken.open == 0) {
        next_ = surely(taken) ? step.target : next_ + 1;
      } else if (!follow_every_path()) {
        return Stop::out_of_iterations;
      }
    } else {
      execute(step, registers_, nullptr);
      ++next_;
      if (step.is_barrier()) return Stop::at_barrier;
    }
  }
}

}  // namespace dxatom
