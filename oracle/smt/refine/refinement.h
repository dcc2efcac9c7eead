#pragma once

#include "oracle/smt/refine/witness.h"

namespace dxatom::smt {

struct Shader {
  const dxbc::Program& program;
  ir::Module module;
  std::optional<Execution> execution;
  bool complete = false;  // no execution needs more iterations of a loop
};

/// Asks the solver about two shaders under one choice of bindings. Throws LimitExceeded,
/// Unsupported, and InternalError if the judge contradicts the solver.
class RefinementChecker {
 public:
  RefinementChecker(const Inputs& inputs, const EquivOptions& options, const Budget& budget)
      : inputs_(inputs), options_(options), budget_(budget) {}

  /// Finds the smallest trace that covers every execution, or the largest that is allowed.
  void unroll_enough(Shader& shader);
  /// Looks for a result of the target that the source does not allow, preferring small and defined
  /// inputs.
  std::optional<Counterexample> find_counterexample(const Shader& source, const Shader& target);
  /// Whether the source allows every result of the target.
  bool refines(const Shader& source, const Shader& target);
  /// Throws Unsupported if some execution rests on an ir::Assumption.
  void require_no_assumption(const Execution& execution);
  /// Whether every execution that writes anything leaves something undefined, and some does.
  bool is_always_undefined(const Execution& execution);

 private:
  std::optional<Model> solve(const Term& formula);
  Term unmatched_by_mirror(const Term& matched, const Execution& source, const Execution& target);
  std::optional<Model> search(Term& unmatched, const Term& preferred, const Term& matched,
                              const Execution& source, const Execution& target);
  void pin_inputs(const Model& model, const Execution& execution) const;
  [[nodiscard]] Term matches(const Execution& source, const Execution& target) const;
  [[nodiscard]] std::vector<Term> soft_constraints(const Execution& target,
                                                   const std::vector<WrittenWord>& writes) const;
  Counterexample confirm(std::vector<Model> models, const Shader& source, const Shader& target,
                         const std::vector<WrittenWord>& writes) const;

  Session& session_ = Session::current();
  const Inputs& inputs_;
  const EquivOptions& options_;
  const Budget& budget_;
};

constexpr const char* kUnrollTooSmall = "a loop may iterate more often than --unroll";

}  // namespace dxatom::smt
