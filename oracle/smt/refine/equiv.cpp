#include "oracle/smt/refine/equiv.h"

#include <algorithm>

#include "model/error.h"
#include "model/limits.h"
#include "oracle/smt/refine/witness.h"

namespace dxatom::smt {
namespace {

constexpr const char* kUnrollTooSmall = "a loop may iterate more often than --unroll";

struct Shader {
  const dxbc::Program& program;
  std::shared_ptr<const ir::Module> module;
  std::optional<Execution> execution;
  bool complete = false;  // no execution needs more iterations of a loop
};

Shader shader_of(const dxbc::Program& program, const char* name) {
  return within(name, [&] {
    if (program.stage != Stage::compute) reject("only compute shaders can be compared");
    return Shader{program, compile(Case{program})};
  });
}

class RefinementChecker {
 public:
  RefinementChecker(const Inputs& inputs, const EquivOptions& options)
      : inputs_(inputs), options_(options), budget_(options.timeout) {}

  /// Finds the smallest trace that covers every execution, or the largest that is allowed.
  void unroll_enough(Shader& shader) {
    for (UnrollBounds bounds{options_.groups};;) {
      const Execution& execution =
          shader.execution.emplace(unroll(*shader.module, inputs_, bounds, budget_));
      if (solve(execution.legal & execution.reads_undefined)) {
        bounds.memory_is_defined = false;
        continue;
      }
      shader.complete = !solve(execution.legal & execution.trace.overruns);
      if (shader.complete || bounds.iterations++ == options_.unroll) return;
    }
  }

  /// Looks for a result of `b` that `a` does not allow, preferring small and defined inputs.
  std::optional<Counterexample> find_counterexample(const Shader& a, const Shader& b) {
    const Execution& source = *a.execution;
    const Execution& target = *b.execution;
    const std::vector<WrittenWord> writes = words_written_by(target);
    const Term matched = matches(source, target);
    Term unmatched = target.legal & ~target.trace.cut_short;
    if (const auto mirror = source.mirroring(target))
      unmatched = unmatched & ~session_.substitute(matched, *mirror);

    std::optional<Model> model = search(unmatched, kTrue, matched, source, target);
    if (!model) return std::nullopt;
    std::vector<Model> models{*model};
    Term soft_constraints = kTrue;
    for (const Term& constraint : soft_constraints_of(target, writes)) {
      try {
        if ((model = search(unmatched, soft_constraints & constraint, matched, source, target))) {
          soft_constraints = soft_constraints & constraint;
          models.push_back(*model);
        }
      } catch (const std::runtime_error&) {  // a limit or an unsupported race: keep what was found
        break;
      }
    }
    bool too_large = false;
    for (; !models.empty(); models.pop_back()) {
      std::optional<Counterexample> found = witness(models.back(), inputs_, target, writes);
      const Verdict confirmed = found ? confirm(*found, a.program, b.program) : Verdict::undecided;
      if (confirmed == Verdict::legal) return found;
      too_large |= confirmed == Verdict::undecided;
    }
    if (!a.complete) throw LimitExceeded(kUnrollTooSmall);
    if (too_large)
      throw LimitExceeded("the solver found a difference that is too large to confirm");
    throw InternalError("the solver found a difference that the interpreter does not confirm");
  }

 private:
  std::optional<Model> solve(const Term& formula) {
    if (formula.is(kFalse)) return std::nullopt;
    const Answer answer =
        session_.solve(formula & inputs_.sizes_within(limits::kWords), budget_.seconds_left());
    if (answer.unknown) throw LimitExceeded("the time limit was reached");
    return answer.model;
  }

  // Refinement is exists-forall: is there an execution of the target that no schedule of the source
  // matches? Solved by CEGIS. Each schedule that matches a candidate is blocked in `unmatched` for
  // all inputs. That removes only executions that the source really allows, so "none is left" is a
  // proof; and it removes the candidate itself, so the finitely many schedules run out.
  std::optional<Model> search(Term& unmatched, const Term& soft_constraints, const Term& matched,
                              const Execution& source, const Execution& target) {
    while (const std::optional<Model> candidate = solve(unmatched & soft_constraints)) {
      pin_inputs(*candidate, target);
      const Answer matching = session_.solve(candidate->fill_in(matched), budget_.seconds_left());
      if (matching.unknown) throw LimitExceeded("the time limit was reached");
      if (!matching.model) return candidate;
      const Term schedule = session_.substitute(matched, source.scheduled_as(*matching.model));
      if (candidate->value(schedule) == 0)
        throw Unsupported("a race that is undefined depends on what is read");
      unmatched = unmatched & ~schedule;
    }
    return std::nullopt;
  }

  /// Gives every input and every unknown of the execution a value, even those that did not matter.
  void pin_inputs(const Model& model, const Execution& execution) const {
    std::vector<Term> unknowns = execution.trace.choices;
    for (const Event& event : execution.trace.events)
      unknowns.insert(unknowns.end(), {event.found.bits, event.found.open});
    for (const auto& bound : inputs_.bound) {
      unknowns.insert(unknowns.end(), {Inputs::initial_value(bound.first, kCounter),
                                       undefined_bits(bound.first, kCounter)});
    }
    for (const Term& unknown : unknowns) static_cast<void>(model.value(unknown));
  }

  static Term undefined_bits(Slot slot, const Position& position) {
    return Session::current().apply(slot.name() + "_noise", position);
  }

  /// The words of u# that an execution writes.
  [[nodiscard]] std::vector<WrittenWord> words_written_by(const Execution& target) const {
    std::vector<WrittenWord> writes;
    for (const Event& write : target.trace.events) {
      const Slot slot = write.resource->slot;
      const auto same = [&](const WrittenWord& written) {
        return written.slot == slot && equal(written.position, write.at).is(kTrue);
      };
      if (!write.writes() || write.is_shared()) continue;
      if (const auto known = std::find_if(writes.begin(), writes.end(), same);
          known != writes.end()) {
        known->happens = known->happens | write.happens;
      } else {
        writes.push_back({slot, write.at, write.happens, observed(target, slot, write.at)});
      }
    }
    return writes;
  }

  static Term observed(const Execution& execution, Slot slot, const Position& position) {
    const SymbolicBits last = execution.final_value(slot, position);
    return last.bits | (last.open & undefined_bits(slot, position));
  }

  /// `source` is a legal execution, and its result admits that of `target`.
  [[nodiscard]] Term matches(const Execution& source, const Execution& target) const {
    Term all = source.legal & ~source.trace.cut_short &
               implies(target.trace.clobbers_all, source.trace.clobbers_all);
    for (const auto& bound : inputs_.bound)
      all = all & implies(target.clobbers(bound.first), source.clobbers(bound.first));
    for (const Execution* writer : {&source, &target}) {
      for (const WrittenWord& written : words_written_by(*writer)) {
        const SymbolicBits last = source.final_value(written.slot, written.position);
        const Term clobbered = written.position[0].is(kCounter[0]) ? source.trace.clobbers_all
                                                                   : source.clobbers(written.slot);
        all = all & implies(written.happens & ~clobbered,
                            equal(observed(target, written.slot, written.position) & ~last.open,
                                  last.bits));
      }
    }
    return all;
  }

  /// What would make a counterexample easier to read, the most wanted first.
  [[nodiscard]] std::vector<Term> soft_constraints_of(
      const Execution& target, const std::vector<WrittenWord>& writes) const {
    Term defined = kTrue;
    Term modest = kTrue;
    for (const Event& event : target.trace.events)
      defined = defined & implies(event.reached, event.happens);
    for (const WrittenWord& written : writes) {
      defined = defined & equal(target.final_value(written.slot, written.position).open, kFalse);
      modest = modest & less_unsigned(Inputs::initial_value(written.slot, written.position) |
                                          written.observed,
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

  /// Whether the judge agrees that the target has the result, and the source does not.
  Verdict confirm(Counterexample& found, const dxbc::Program& source,
                  const dxbc::Program& target) const {
    found.test_case.launches = {options_.groups};
    found.test_case.program = source;
    const Judgement refusal = check(found.test_case, found.result);
    found.refusal = refusal.message;
    found.test_case.program = target;
    if (refusal.verdict == Verdict::legal) return Verdict::illegal;
    return refusal.verdict == Verdict::illegal ? check(found.test_case, found.result).verdict
                                               : Verdict::undecided;
  }

  Session& session_ = Session::current();
  const Inputs& inputs_;
  const EquivOptions& options_;
  Budget budget_;
};

}  // namespace

Equivalence equiv(const dxbc::Program& a, const dxbc::Program& b, const EquivOptions& options) {
  using enum Equivalence::Verdict;
  Shader first = shader_of(a, "A");
  Shader second = shader_of(b, "B");
  const Session session;
  const Inputs inputs(*first.module, *second.module);
  RefinementChecker checker(inputs, options);
  Equivalence answer;
  try {
    for (const auto& bound : inputs.bound) {
      if (is_typed(bound.second.layout) && bound.second.element_words != 1)
        throw Unsupported("only views with one word to a texel can be compared");
    }
    checker.unroll_enough(first);
    checker.unroll_enough(second);
    answer.unroll_suffices = first.complete && second.complete;
    if ((answer.counterexample = checker.find_counterexample(first, second))) {
      answer.message = "B has a result that A does not allow";
    } else if (!options.refines &&
               (answer.counterexample = checker.find_counterexample(second, first))) {
      answer.counterexample->from_b = false;
      answer.message = answer.unroll_suffices
                           ? "B refines A, but A has a result that B does not allow"
                           : "A has a result that B does not allow";
    }
    if (answer.counterexample) {
      answer.verdict = different;
    } else if (answer.unroll_suffices) {
      answer.verdict = options.refines ? refines : equivalent;
    } else {
      answer.message = kUnrollTooSmall;
    }
  } catch (const LimitExceeded& limit) {
    answer.message = limit.what();
  } catch (const Unsupported& construct) {
    answer.message = construct.what();
    answer.obstacle = Equivalence::Obstacle::unsupported;
  } catch (const InternalError& fault) {
    answer.message = fault.what();
    answer.obstacle = Equivalence::Obstacle::internal_error;
  }
  return answer;
}

}  // namespace dxatom::smt
