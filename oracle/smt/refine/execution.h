#pragma once

#include "oracle/smt/refine/trace.h"

namespace dxatom::smt {

/// A trace under the axioms of model/semantics/memory_model.h. Each solution of `legal` is one
/// execution.
class Execution {
 public:
  explicit Execution(Trace unrolled);

  /// What a word of a u# holds at the end, were its view not clobbered.
  [[nodiscard]] SymbolicBits final_value(const Resource& resource, const Position& position) const;
  [[nodiscard]] Term clobbers(Slot slot) const;

  /// Replaces each unknown of the trace by what it is when the model's choices are made on other
  /// inputs.
  [[nodiscard]] std::vector<std::pair<Term, Term>> scheduled_as(const Model& model) const;
  /// Replaces each unknown by its counterpart, if the two traces have the same shape.
  [[nodiscard]] std::optional<std::vector<std::pair<Term, Term>>> mirroring(
      const Execution& other) const;

  Trace trace;
  Term legal = kTrue;
  /// Some u# holds an undefined bit when it is read, though the trace assumed otherwise.
  Term reads_undefined = kFalse;

 private:
  [[nodiscard]] SymbolicBits left_by(size_t write) const;
  [[nodiscard]] SymbolicBits found_by(size_t read) const;
  [[nodiscard]] Term races(const Event& event) const;
  void order_words();
  void order_scope(Scope scope);

  std::vector<SymbolicBits> left_;   // by event
  std::vector<SymbolicBits> found_;  // what the unknowns of each read must equal
  std::vector<Term> steered_;  // an undefined read may have decided where, or whether, it writes
};

}  // namespace dxatom::smt
