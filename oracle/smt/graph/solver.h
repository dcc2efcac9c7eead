#pragma once

#include "oracle/budget.h"
#include "oracle/smt/graph/expr.h"
#include "oracle/smt/session.h"

namespace dxatom::smt {

/// Asks the current Session about the current Graph.
///
/// Two long computations that differ only here and there are too much for a solver at once, so they
/// are compared by SAT sweeping, as circuits are. A new node that agrees with an older one on every
/// random input is a candidate. If the few operations in which they differ are equal whatever their
/// common operands are, the older stands for both, and so do their users. Cutting a cone off at
/// unknowns only adds inputs, so what holds of the cone holds of the nodes.
class Solver {
 public:
  explicit Solver(const Budget& budget) : budget_(budget) {}

  /// An expression with the same value: the oldest that is found to have it.
  Expr sweep(Expr expr);
  /// Whether the word is 0 for every input. False if that cannot be told in a share of the time.
  bool is_impossible(Expr condition);
  /// Inputs on which it is not 0, if some are found in a share of the time.
  std::optional<Model> example_of(Expr condition);
  Term term_of(Expr expr);
  /// Whether it was part of a question that example_of() has asked.
  [[nodiscard]] bool has_term(Expr expr) const {
    return expr.id() < terms_.size() && terms_[expr.id()];
  }

 private:
  struct Cone;

  bool are_equal(const Cone& cone, uint32_t work);
  Answer solve(Expr condition);

  Graph& graph_ = Graph::current();
  const Budget& budget_;
  std::unordered_map<uint32_t, Expr> swept_;
  std::unordered_map<uint64_t, std::vector<Expr>> by_samples_;
  std::unordered_map<uint32_t, bool> impossible_;
  std::vector<std::optional<Term>> terms_;
};

}  // namespace dxatom::smt
