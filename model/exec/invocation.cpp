#include "model/exec/invocation.h"

#include <algorithm>

#include "model/semantics/arithmetic.h"

namespace dxatom {
namespace {

using Kind = Step::Kind;

// A loop whose end is open is followed this often before its states are merged.
constexpr uint32_t kExactLaps = 32;

Value computed(const Step& step, const Registers& registers) {
  if (step.opcode == Opcode::mov) return registers[step.from[0]];
  std::array<Bits, 4> sources;
  Cause cause;
  uint32_t open = 0;
  for (size_t i = 0; i < sources.size(); ++i) {
    const Value& source = registers[step.from[i]];
    sources[i] = source.word;
    cause = cause | source.cause;
    open |= source.word.open;
  }
  if (possibly(overflows(step.opcode, sources))) {
    return Value::open(open != 0 ? cause : Cause::of(Reason::overflow, step.line));
  }
  if (open != 0) return Value::of(compute(step.opcode, step.second, sources), cause);
  const auto& [a, b, c, d] = sources;
  return {Bits(compute<uint32_t>(step.opcode, step.second, {a.bits, b.bits, c.bits, d.bits})),
          cause};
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

bool is_barrier(const Step& step) {
  return step.kind == Kind::sync && (step.controls & control::kSyncThreads) != 0;
}

/// A register that was never written is blamed on the line that first uses it.
Cause used_at(Cause cause, const Step& step) {
  if (cause.reason != Reason::none && cause.line == 0) cause.line = step.line;
  return cause;
}

void merge(Registers& into, const Registers& other, const Cause& choice) {
  for (size_t i = 0; i < into.size(); ++i) into[i] = either(into[i], other[i], choice);
}

bool includes(const Registers& wide, const Registers& narrow) {
  return std::equal(wide.begin(), wide.end(), narrow.begin(), [](const Value& a, const Value& b) {
    return either(a.word, b.word).open == a.word.open &&
           (a.cause.constrained || !b.cause.constrained);
  });
}

}  // namespace

void Invocation::restart() {
  registers_ = kernel_.registers;
  set(fixed::kActive, kAllBits);
  next_ = 0;
  laps_ = 0;
}

void Invocation::store_element(const Step& step, Registers& registers, const Cause* doubt) {
  const Value index = registers[step.from[0]];
  const Value value = registers[step.from[1]];
  if (index.word.highest() >= step.length) {
    // The specification puts no limit on what this damages (7.3).
    const Cause cause = index.word.bits < step.length ? used_at(index.cause, step)
                                                      : Cause::of(Reason::out_of_bounds, step.line);
    port_.machine.lose_everything(doubt != nullptr ? cause | *doubt : cause);
    return;
  }
  for (uint32_t i = index.word.bits; i <= index.word.highest(); ++i) {
    Value& slot = registers[step.target + 4 * i + step.component];
    if (index.admits(i)) slot = index.is_open() ? either(slot, value, index.cause) : value;
  }
}

void Invocation::execute(const Step& step, Registers& registers, const Cause* doubt) {
  Value& result = registers[step.to];
  switch (step.kind) {
    case Kind::compute: result = computed(step, registers); break;
    case Kind::constant: result = port_.constant(step, registers[step.from[0]]); break;
    case Kind::array_load: result = element(step, registers); break;
    case Kind::array_store: store_element(step, registers, doubt); break;
    case Kind::size: result = port_.size(step); break;
    case Kind::sync: port_.fence(registers); break;
    case Kind::discard: {
      Value& active = registers[fixed::kActive];
      active = Value::of(active.word & ~passes(step, registers),
                         active.cause | used_at(registers[step.from[0]].cause, step));
      break;
    }
    default:
      for (const Register source : step.from) {
        registers[source].cause = used_at(registers[source].cause, step);
      }
      result = port_.access(step, registers, doubt);
  }
  result.cause = used_at(result.cause, step);
}

// Takes both ways of a branch whose condition is open, and of any more within, until one path is
// left. Always advancing the earliest path makes paths merge where they meet. Returns false if
// every path loops for ever.
bool Invocation::follow_every_path() {
  struct Loop {
    Registers start;
    uint32_t laps = 0;
  };
  std::map<uint32_t, Registers> paths{{next_, registers_}};
  std::map<uint32_t, Loop> loops;
  uint32_t horizon = next_ + 1;  // paths have not met for good before this step
  Cause doubt;
  const auto go = [&](uint32_t to, Registers registers) {
    if (const auto met = paths.find(to); met != paths.end()) {
      merge(met->second, registers, doubt);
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
    if (step.kind == Kind::branch) {
      const Bits taken = passes(step, registers);
      if (taken.open != 0) doubt = doubt | used_at(registers[step.from[0]].cause, step);
      if (possibly(taken)) go(step.target, registers);
      if (!surely(taken)) go(at + 1, std::move(registers));
    } else if (step.kind == Kind::jump && step.target <= at) {
      horizon = std::max(horizon, at + 1);
      Loop& loop = loops[at];
      if (loop.laps++ > 0 && includes(loop.start, registers)) continue;
      if (loop.laps > kExactLaps) merge(registers, loop.start, doubt);
      loop.start = registers;
      go(step.target, std::move(registers));
    } else if (step.kind == Kind::jump) {
      go(step.target, std::move(registers));
    } else {
      if (is_barrier(step)) {
        port_.machine.lose_everything(
            doubt.constrained ? doubt : Cause::of(Reason::divergent_barrier, step.line));
      }
      execute(step, registers, &doubt);
      go(at + 1, std::move(registers));
    }
  }
  return false;
}

Invocation::Stop Invocation::run(uint32_t laps) {
  while (true) {
    const Step& step = kernel_.steps[next_];
    last_ = &step;
    if (step.kind == Kind::end) return Stop::finished;
    if (step.kind == Kind::jump) {
      if (step.target <= next_ && ++laps_ > laps) return Stop::out_of_laps;
      next_ = step.target;
    } else if (step.kind == Kind::branch) {
      const Bits taken = passes(step, registers_);
      if (taken.open == 0) {
        next_ = surely(taken) ? step.target : next_ + 1;
      } else if (!follow_every_path()) {
        return Stop::out_of_laps;
      }
    } else {
      execute(step, registers_, nullptr);
      ++next_;
      if (is_barrier(step)) return Stop::at_barrier;
    }
  }
}

}  // namespace dxatom
