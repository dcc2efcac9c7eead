#include "oracle/smt/refine/equiv.h"

#include <algorithm>

#include "model/error.h"
#include "model/limits.h"
#include "oracle/smt/refine/witness.h"

namespace dxatom::smt {
namespace {

struct Side {
  Compiled compiled;
  std::optional<Execution> execution;
  bool complete = false;  // no execution needs more turns of a loop
};

Side side_of(const Program& program, const char* name) {
  return within(name, [&] {
    if (program.stage != Stage::compute) reject("only compute shaders can be compared");
    return Side{Compiled(Case{program}, {})};
  });
}

class Comparer {
 public:
  Comparer(const Inputs& inputs, const Comparison& terms)
      : inputs_(inputs), terms_(terms), budget_(terms.timeout) {}

  /// Finds the smallest trace that covers every execution, or the largest that is allowed.
  void unroll_enough(Side& side) {
    for (Depth depth{terms_.groups};;) {
      const Execution& execution =
          side.execution.emplace(unroll(side.compiled, inputs_, depth, budget_));
      if (solve(execution.legal & execution.reads_undefined)) {
        depth.memory_is_defined = false;
        continue;
      }
      side.complete = !solve(execution.legal & execution.trace.overruns);
      if (side.complete || depth.laps++ == terms_.unroll) return;
    }
  }

  /// Looks for a result of `b` that `a` does not allow, preferring small and defined inputs.
  std::optional<Counterexample> stray_result(const Side& a, const Side& b) {
    const Execution& allowing = *a.execution;
    const Execution& trying = *b.execution;
    const std::vector<Probe> probes = probes_of(trying);
    const Term allows = allowance(allowing, trying);
    Term unexplained = trying.legal & ~trying.trace.cut_short;
    if (const auto mirror = allowing.mirroring(trying))
      unexplained = unexplained & ~session_.substitute(allows, *mirror);

    std::optional<Model> model = search(unexplained, kTrue, allows, allowing, trying);
    if (!model) return std::nullopt;
    std::vector<Model> models{*model};
    Term wishes = kTrue;
    for (const Term& wish : wishes_of(trying, probes)) {
      try {
        if ((model = search(unexplained, wishes & wish, allows, allowing, trying))) {
          wishes = wishes & wish;
          models.push_back(*model);
        }
      } catch (const LimitExceeded&) {
        break;
      }
    }
    for (; !models.empty(); models.pop_back()) {
      std::optional<Counterexample> found = witness(models.back(), inputs_, trying, probes);
      if (found && confirm(*found, a.compiled.program, b.compiled.program)) return found;
    }
    throw LimitExceeded(a.complete
                            ? "the solver found a difference that the interpreter does not confirm"
                            : "a loop may turn more often than --unroll");
  }

 private:
  std::optional<Model> solve(const Term& formula) {
    if (formula.is(kFalse)) return std::nullopt;
    const Answer answer =
        session_.solve(formula & inputs_.sizes_within(limits::kWords), budget_.seconds_left());
    if (answer.unknown) throw LimitExceeded("the time limit was reached");
    return answer.model;
  }

  // "For no schedule of A" is a quantifier. Each schedule that explains a candidate is added to
  // `unexplained` for all inputs, until no candidate is left or no schedule explains one.
  std::optional<Model> search(Term& unexplained, const Term& wishes, const Term& allows,
                              const Execution& allowing, const Execution& trying) {
    while (const std::optional<Model> candidate = solve(unexplained & wishes)) {
      pin_inputs(*candidate, trying);
      const Answer excuse = session_.solve(candidate->fill_in(allows), budget_.seconds_left());
      if (excuse.unknown) throw LimitExceeded("the time limit was reached");
      if (!excuse.model) return candidate;
      const Term schedule = session_.substitute(allows, allowing.scheduled_as(*excuse.model));
      if (candidate->value(schedule) == 0)
        throw LimitExceeded("a race that is undefined depends on what is read");
      unexplained = unexplained & ~schedule;
    }
    return std::nullopt;
  }

  /// Gives every input and every unknown of the execution a value, even those that did not matter.
  void pin_inputs(const Model& model, const Execution& execution) const {
    std::vector<Term> unknowns = execution.trace.choices;
    for (const Event& event : execution.trace.events)
      unknowns.insert(unknowns.end(), {event.found.bits, event.found.open});
    for (const auto& bound : inputs_.bound) {
      unknowns.insert(unknowns.end(),
                      {Inputs::first_value(bound.first, kCounter), noise(bound.first, kCounter)});
    }
    for (const Term& unknown : unknowns) static_cast<void>(model.value(unknown));
  }

  static Term noise(Slot slot, const Cell& cell) {
    return Session::current().apply(slot.name() + "_noise", cell);
  }

  /// The words of u# that an execution writes.
  [[nodiscard]] std::vector<Probe> probes_of(const Execution& trying) const {
    std::vector<Probe> probes;
    for (const Event& write : trying.trace.events) {
      const Slot slot = write.resource->slot;
      const auto same = [&](const Probe& probe) {
        return probe.slot == slot && equal(probe.cell, write.at).is(kTrue);
      };
      if (!write.writes() || write.is_shared()) continue;
      if (const auto known = std::find_if(probes.begin(), probes.end(), same);
          known != probes.end()) {
        known->written = known->written | write.happens;
      } else {
        probes.push_back({slot, write.at, write.happens, observed(trying, slot, write.at)});
      }
    }
    return probes;
  }

  static Term observed(const Execution& execution, Slot slot, const Cell& cell) {
    const Word last = execution.last_value(slot, cell);
    return last.bits | (last.open & noise(slot, cell));
  }

  /// `allowing` is a legal execution, and its result admits that of `trying`.
  [[nodiscard]] Term allowance(const Execution& allowing, const Execution& trying) const {
    Term all = allowing.legal & ~allowing.trace.cut_short &
               implies(trying.trace.loses_all, allowing.trace.loses_all);
    for (const auto& bound : inputs_.bound)
      all = all & implies(trying.loses(bound.first), allowing.loses(bound.first));
    for (const Execution* writer : {&allowing, &trying}) {
      for (const Probe& probe : probes_of(*writer)) {
        const Word last = allowing.last_value(probe.slot, probe.cell);
        const Term lost =
            probe.cell[0].is(kCounter[0]) ? allowing.trace.loses_all : allowing.loses(probe.slot);
        all =
            all & implies(probe.written & ~lost,
                          equal(observed(trying, probe.slot, probe.cell) & ~last.open, last.bits));
      }
    }
    return all;
  }

  /// What would make a counterexample easier to read, the most wanted first.
  [[nodiscard]] std::vector<Term> wishes_of(const Execution& trying,
                                            const std::vector<Probe>& probes) const {
    Term defined = kTrue;
    Term modest = kTrue;
    for (const Event& event : trying.trace.events)
      defined = defined & implies(event.reached, event.happens);
    for (const Probe& probe : probes) {
      defined = defined & equal(trying.last_value(probe.slot, probe.cell).open, kFalse);
      modest = modest & less_unsigned(Inputs::first_value(probe.slot, probe.cell) | probe.observed,
                                      Term(16U));
    }
    return {inputs_.sizes_within(1U << 16),
            defined,
            inputs_.sizes_within(64),
            inputs_.sizes_within(4),
            inputs_.sizes_within(2),
            inputs_.sizes_within(1),
            modest};
  }

  bool confirm(Counterexample& found, const Program& allowing, const Program& trying) const {
    found.test_case.launches = {terms_.groups};
    found.test_case.program = allowing;
    const Judgement refusal = check(found.test_case, found.result);
    found.refusal = refusal.message;
    found.test_case.program = trying;
    return refusal.verdict == Verdict::illegal &&
           check(found.test_case, found.result).verdict == Verdict::legal;
  }

  Session& session_ = Session::current();
  const Inputs& inputs_;
  const Comparison& terms_;
  Budget budget_;
};

}  // namespace

Equivalence equiv(const Program& a, const Program& b, const Comparison& terms) {
  using enum Equivalence::Verdict;
  Side first = side_of(a, "A");
  Side second = side_of(b, "B");
  const Session session;
  const Inputs inputs(first.compiled.declared, second.compiled.declared);
  Comparer comparer(inputs, terms);
  Equivalence answer;
  try {
    for (const auto& bound : inputs.bound) {
      if (is_typed(bound.second.layout) && bound.second.element_words != 1)
        throw LimitExceeded("only views with one word to a texel can be compared");
    }
    comparer.unroll_enough(first);
    comparer.unroll_enough(second);
    answer.unroll_suffices = first.complete && second.complete;
    if ((answer.counterexample = comparer.stray_result(first, second))) {
      answer.message = "B has a result that A does not allow";
    } else if (!terms.refines && (answer.counterexample = comparer.stray_result(second, first))) {
      answer.counterexample->from_b = false;
      answer.message = answer.unroll_suffices
                           ? "B refines A, but A has a result that B does not allow"
                           : "A has a result that B does not allow";
    }
    if (answer.counterexample) {
      answer.verdict = different;
    } else if (answer.unroll_suffices) {
      answer.verdict = terms.refines ? refines : equivalent;
    } else {
      answer.message = "a loop may turn more often than --unroll";
    }
  } catch (const LimitExceeded& limit) {
    answer.message = limit.what();
  }
  return answer;
}

}  // namespace dxatom::smt
