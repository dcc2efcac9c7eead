#pragma once

#include "oracle/smt/thread/examples.h"
#include "oracle/smt/thread/pairing.h"

namespace dxatom::smt {

constexpr std::string_view kFloatsAreUninterpreted =
    "rounding, denormals and the sign of a zero do not matter";

/// Proves that a module refines a shader by looking at one thread, whose IDs are unknown and whose
/// reads may find anything.
///
/// Suppose that for all of those the target makes the source's writes, on the same words and with
/// the same values; that each of its reads which matters is one of the source's; and that it keeps
/// the order of accesses to one word, and that around each sync, in as wide a scope. Then take any
/// execution of the target, with any number of threads, and put the source's accesses in the places
/// of their partners. Each thread of the source reads what its twin read, so it makes just those
/// accesses, and every order that Direct3D demands is there. So the source has that result too.
///
/// A thread that may damage memory in the source, as by a store past a g#, excuses everything.
class ThreadProver {
 public:
  struct Attempt {
    bool holds = false;
    bool is_complete = true;     // no execution was cut short
    bool is_rearranged = false;  // it may fail only because accesses are merged or reordered
    std::string obstacle;
    std::vector<std::string> assumptions;
    bool has_floats = false;
    bool rests_on_bindings = false;  // on an ir::Assumption
  };

  /// `like` is a case of the source, with the bindings that both were lowered for. It lives in the
  /// current Session. Throws LimitExceeded.
  ThreadProver(const ir::Module& source, const ir::Module& target, bool is_spirv, Case like,
               const Budget& budget);

  [[nodiscard]] bool has_loops() const { return !source_.loops.empty() || !target_.loops.empty(); }
  /// By induction over pairs of loops if `unroll` is 0. Where it fails, `confirm` is offered cases
  /// that may show why. Throws Unsupported and LimitExceeded.
  Attempt attempt(uint32_t unroll, const Confirm& confirm = {});
  /// Whether the last attempt, which held, needs the reading. If so, `confirm` is offered cases
  /// too.
  bool needs(std::string_view reading, const Confirm& confirm = {});

 private:
  void run();
  [[nodiscard]] std::string describe(const Obligation& failure) const;
  [[nodiscard]] Expr any_of(std::span<const Obligation> failures) const;
  std::vector<Obligation> possible(std::vector<Obligation> failures, size_t most);
  bool needs_wrap(const Obligation& failure);
  void list_assumptions(Attempt& attempt);

  Graph graph_;
  Solver solver_;
  Prepared source_, target_;
  Case like_;
  Setting setting_;
  std::optional<PairedRun> run_;
  Expr is_followed_;  // the execution is neither cut short nor excused
};

}  // namespace dxatom::smt
