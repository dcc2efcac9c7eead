#include "oracle/smt/refine/refinement.h"

#include <algorithm>

#include "model/error.h"
#include "model/limits.h"
#include "oracle/smt/refine/dependencies.h"

namespace dxatom::smt {
namespace {

Term undefined_bits(Slot slot, const Position& position) {
  return Session::current().apply(slot.name() + "_undefined", position);
}

Term observed(const Execution& execution, const Resource& resource, const Position& position) {
  const SymbolicBits last = execution.final_value(resource, position);
  return last.bits | (last.open & undefined_bits(resource.slot, position));
}

/// The words of u# that an execution writes.
std::vector<WrittenWord> words_written_by(const Execution& execution) {
  std::vector<WrittenWord> writes;
  for (const Event& write : execution.trace.events) {
    if (!write.writes() || write.is_shared()) continue;
    const auto known = std::ranges::find_if(writes, [&](const WrittenWord& each) {
      return each.resource == write.resource && equal(each.position, write.at).is(kTrue);
    });
    if (known != writes.end()) {
      known->happens = known->happens | write.happens;
    } else {
      writes.push_back({write.resource, write.at, write.happens,
                        observed(execution, *write.resource, write.at)});
    }
  }
  return writes;
}

/// It runs to its end, on code that holds for whatever may be bound.
Term is_whole(const Execution& execution) {
  Term whole = execution.legal & ~execution.trace.cut_short;
  for (const auto& assumption : execution.trace.violates) whole = whole & ~assumption.second;
  return whole;
}

bool is_partly_undefined(const Case& test_case) {
  const auto has_undefined = [](const ExpectedResource& resource) {
    return std::ranges::any_of(resource.data,
                               [](const ExpectedWord& word) { return is_undefined(word.reason); });
  };
  return std::ranges::any_of(Judge(test_case, {}).quick_prediction().resources, has_undefined);
}

}  // namespace

std::optional<Model> RefinementChecker::solve(const Term& formula) {
  if (formula.is(kFalse)) return std::nullopt;
  const Answer answer =
      session_.solve(formula & inputs_.sizes_within(limits::kWords), budget_.seconds_left());
  if (answer.unknown) throw LimitExceeded("the time limit was reached");
  return answer.model;
}

void RefinementChecker::unroll_enough(Shader& shader) {
  const auto is_satisfiable = [&](const Term& formula) { return solve(formula).has_value(); };
  bool folds = false;  // asked only of a trace that seems to do, as it takes many queries
  for (UnrollBounds bounds{.groups = options_.groups, .is_anywhere = options_.is_anywhere};;) {
    Trace trace = unroll(shader.module, inputs_, bounds, budget_);
    if (folds) fold_dependencies(trace, is_satisfiable);
    const Execution& execution = shader.execution.emplace(trace);
    if (solve(execution.legal & execution.reads_undefined)) {
      bounds.memory_is_defined = false;
      continue;
    }
    shader.complete = !solve(execution.legal & execution.trace.overruns);
    if (!shader.complete && bounds.iterations < options_.unroll) {
      ++bounds.iterations;
    } else if (folds || trace.threads == 1 || !(folds = fold_dependencies(trace, is_satisfiable))) {
      return;
    }
  }
}

void RefinementChecker::require_no_assumption(const Execution& execution) {
  for (const auto& [what, violated] : execution.trace.violates) {
    if (solve(execution.legal & violated))
      throw Unsupported(fmt::format("no difference was found, but only by assuming that {}", what));
  }
}

bool RefinementChecker::is_always_undefined(const Execution& execution) {
  Term undefined = execution.trace.clobbers_all;
  Term writes;
  for (const auto& bound : inputs_.bound) undefined = undefined | execution.clobbers(bound.first);
  for (const WrittenWord& written : words_written_by(execution)) {
    writes = writes | written.happens;
    undefined =
        undefined | (written.happens &
                     nonzero(execution.final_value(*written.resource, written.position).open));
  }
  return !undefined.is(kFalse) && !solve(is_whole(execution) & writes & ~undefined) &&
         solve(is_whole(execution) & undefined);
}

/// The executions of the target that the source does not match by doing just the same.
Term RefinementChecker::unmatched_by_mirror(const Term& matched, const Execution& source,
                                            const Execution& target) {
  const auto mirror = source.mirroring(target);
  return is_whole(target) & (mirror ? ~session_.substitute(matched, *mirror) : kTrue);
}

bool RefinementChecker::refines(const Shader& source, const Shader& target) {
  const Term matched = matches(*source.execution, *target.execution);
  Term unmatched = unmatched_by_mirror(matched, *source.execution, *target.execution);
  return !search(unmatched, kTrue, matched, *source.execution, *target.execution);
}

std::optional<Counterexample> RefinementChecker::find_counterexample(const Shader& source,
                                                                     const Shader& target) {
  const Execution& from = *source.execution;
  const Execution& to = *target.execution;
  const Term matched = matches(from, to);
  Term unmatched = unmatched_by_mirror(matched, from, to);
  std::optional<Model> model = search(unmatched, kTrue, matched, from, to);
  if (!model) return std::nullopt;

  const std::vector<WrittenWord> writes = words_written_by(to);
  std::vector<Model> models{*model};
  Term preferred = kTrue;
  try {
    for (const Term& constraint : soft_constraints(to, writes)) {
      if (!(model = search(unmatched, preferred & constraint, matched, from, to))) continue;
      preferred = preferred & constraint;
      models.push_back(*model);
    }
  } catch (const std::runtime_error&) {  // a limit or an unsupported race: what was found will do
  }
  return confirm(std::move(models), source, target, writes);
}

// Refinement is exists-forall: is there an execution of the target that no schedule of the source
// matches? Solved by CEGIS. Each schedule that matches a candidate is blocked in `unmatched` for
// all inputs. That removes only executions that the source really allows, so "none is left" is a
// proof; and it removes the candidate itself, so the finitely many schedules run out.
std::optional<Model> RefinementChecker::search(Term& unmatched, const Term& preferred,
                                               const Term& matched, const Execution& source,
                                               const Execution& target) {
  while (std::optional<Model> candidate = solve(unmatched & preferred)) {
    pin_inputs(*candidate, target);
    const Answer matching = session_.solve(candidate->fill_in(matched), budget_.seconds_left());
    if (matching.unknown) throw LimitExceeded("the time limit was reached");
    if (!matching.model) return candidate;
    const Term schedule = session_.substitute(matched, source.scheduled_as(*matching.model));
    if (candidate->value(schedule) == 0) throw Unsupported("the match rests on a sample");
    unmatched = unmatched & ~schedule;
  }
  return std::nullopt;
}

/// Gives every input and every unknown of the execution a value, even those that did not matter.
void RefinementChecker::pin_inputs(const Model& model, const Execution& execution) const {
  std::vector<Term> unknowns = execution.trace.choices;
  for (const Event& event : execution.trace.events)
    unknowns.insert(unknowns.end(), {event.found.bits, event.found.open});
  for (const auto& [slot, resource] : inputs_.bound)
    unknowns.insert(unknowns.end(),
                    {Inputs::initial_value(resource, kCounter), undefined_bits(slot, kCounter)});
  for (const Term& unknown : unknowns) static_cast<void>(model.value(unknown));
}

/// `source` is a legal execution, and its result admits that of `target`.
Term RefinementChecker::matches(const Execution& source, const Execution& target) const {
  Term all = source.legal & ~source.trace.cut_short &
             implies(target.trace.clobbers_all, source.trace.clobbers_all);
  for (const auto& bound : inputs_.bound)
    all = all & implies(target.clobbers(bound.first), source.clobbers(bound.first));
  for (const Execution* writer : {&source, &target}) {
    for (const WrittenWord& written : words_written_by(*writer)) {
      const SymbolicBits last = source.final_value(*written.resource, written.position);
      const Term clobbered = written.position[0].is(kCounter[0])
                                 ? source.trace.clobbers_all
                                 : source.clobbers(written.resource->slot);
      all = all & implies(written.happens & ~clobbered,
                          equal(observed(target, *written.resource, written.position) & ~last.open,
                                last.bits));
    }
  }
  return all;
}

/// What would make a counterexample easier to confirm and to read, the most wanted first.
std::vector<Term> RefinementChecker::soft_constraints(
    const Execution& target, const std::vector<WrittenWord>& writes) const {
  Term in_bounds = kTrue;
  Term defined = kTrue;
  Term modest = kTrue;
  for (const Event& event : target.trace.events)
    in_bounds = in_bounds & implies(event.reached & Term(truth(event.writes())), event.happens);
  for (const WrittenWord& written : writes) {
    defined = defined & equal(target.final_value(*written.resource, written.position).open, kFalse);
    modest = modest & less_unsigned(Inputs::initial_value(*written.resource, written.position) |
                                        written.observed,
                                    Term(16U));
  }
  std::vector<Term> constraints{inputs_.sizes_within(1U << 16), in_bounds & defined};
  for (const uint32_t elements : {64, 4, 2, 1})
    constraints.push_back(inputs_.sizes_within(elements));
  constraints.push_back(modest);
  return constraints;
}

/// The last of the models of which the judge says that the target has the result, and the source
/// not.
Counterexample RefinementChecker::confirm(std::vector<Model> models, const Shader& source,
                                          const Shader& target,
                                          const std::vector<WrittenWord>& writes) const {
  std::string doubt;
  bool too_large = false;
  for (; !models.empty(); models.pop_back()) {
    std::optional<Counterexample> found =
        witness(models.back(), inputs_, *target.execution, writes);
    if (!found) {
      too_large = true;
      continue;
    }
    found->test_case.launches = {options_.groups};
    found->test_case.program = source.program;
    const Judgement refusal = check(found->test_case, found->result);
    found->refusal = refusal.message;
    if (doubt.empty() && refusal.verdict == Verdict::legal && is_partly_undefined(found->test_case))
      doubt =
          "of a word that an undefined value decides, it knows only the bits that all choices "
          "share";
    found->test_case.program = target.program;
    const Judgement own = check(found->test_case, found->result);
    if (refusal.verdict == Verdict::illegal && own.verdict == Verdict::legal) return *found;
    for (const Judgement* each : {&refusal, &own}) {
      if (doubt.empty() && each->verdict == Verdict::undecided) doubt = each->message;
    }
  }
  if (!source.complete) throw LimitExceeded(kUnrollTooSmall);
  if (doubt.empty() && too_large) doubt = "its views are too large";
  if (std::ranges::any_of(inputs_.bound,
                          [](const auto& bound) { return bound.second.is_append(); }))
    doubt = "it may lie in what an append view does not keep";
  if (!doubt.empty())
    throw Unsupported("the solver found a difference that the judge cannot confirm: " + doubt);
  throw InternalError("the solver found a difference that the judge contradicts");
}

}  // namespace dxatom::smt
