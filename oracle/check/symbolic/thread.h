#pragma once

#include "oracle/check/symbolic/instructions.h"
#include "oracle/check/symbolic/loops.h"

namespace dxatom::symbolic {

/// A loop needs more than the pass has allowed for, so the pass must start again.
struct LoopChanged {};

/// What the threads of one pass share.
struct Pass {
  const BoundModule& bound;
  const ir::Liveness& liveness;
  Loops& loops;
  Loops& suspects_loops;
  std::optional<uint32_t> suspect;  // as in Premises
  Summary& summary;
  Instructions& instructions;
  Budget& budget;
  Focus focus{summary.facts};
  uint32_t late_laps = 0;  // as in Unrolling
};

/// Symbolic execution of one thread. Always running the earliest path makes paths meet.
///
/// A loop is unrolled while that makes progress. An iteration that changes neither memory nor a
/// live register is dropped, since the execution without it has the same result: GenMC's
/// spin-assume. Any other loop that racing reads keep going is summarised. The registers that it
/// changes become new variables, so that one iteration covers each; it is run once to stand for all
/// those that go round and write, if any do, and once as the last.
class Thread {
 public:
  Thread(Pass& pass, Actor actor, Path start);

  /// Runs each path that is before `end` up to it or past it. No barrier may lie before it.
  void advance(ir::Label end);
  Paths& paths() { return paths_; }

 private:
  /// What an iteration that goes round has done.
  struct Lap {
    std::vector<ir::Reg> changed;
    bool writes = false;
  };

  /// An iteration that starts from any values of the registers that change.
  struct Iteration {
    Term goes_round = kFalse;
    std::optional<Term> count;  // of those before it, if a register keeps that
  };

  [[nodiscard]] bool is_suspect() const;
  std::optional<Term> flattened_branch(const Path& path);
  void run(Path path, ir::Label end);
  void enter(Loop& loop);
  void iterate(const Loop& loop, Path path);
  Lap lap_of(const Path& path, const Path& before, EventId first);
  void unroll(Loop& loop, Path path);
  void summarise(Loop& loop, const Path& entry);
  Iteration iterate_from_any(Loop& loop, Path path, bool is_last);

  Pass& pass_;
  Actor actor_;
  Paths paths_;
};

}  // namespace dxatom::symbolic
