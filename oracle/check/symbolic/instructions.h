#pragma once

#include "oracle/check/symbolic/dealer.h"
#include "oracle/check/symbolic/memory.h"
#include "oracle/check/symbolic/paths.h"

namespace dxatom::symbolic {

/// Whose events an instruction makes.
struct Actor {
  uint32_t thread = 0, group = 0;
  bool is_repeated = false;
};

/// What each instruction does to the terms of a path, apart from where the path goes next. The
/// focus must be on the path. Throws Declined where memory may be clobbered.
class Instructions {
 public:
  Instructions(const BoundModule& bound, Summary& summary, Memory& memory,
               const ir::Liveness& liveness);

  /// Of the instruction at the path's label.
  void execute(Path& path, Actor& actor);
  /// A truth that does not vary, and is a constant if the facts decide it.
  Term holds(const ir::Condition& condition, const Path& path);

  Dealer* dealer = nullptr;
  /// The decisions under which the last barrier of each scope was reached. An access without them
  /// might not come after it.
  PerScope<std::vector<Path::Decision>> barrier_decisions;

 private:
  struct Visitor;

  bool compute(const ir::Instruction& each, ir::RegisterMap<Term>& registers);
  Term access(const ir::Address& address, Event event, Path& path, Actor& actor);
  Term perform(Event& event, Path& path, Actor& actor);
  uint32_t continuation_of(const Event& event, const Path& path);
  Term undefined(Reason reason) { return terms_.given(Value::open(Cause::of(reason, 0))); }
  Term settled(Term term);
  Term steady(Term truth);

  const BoundModule& bound_;
  Summary& summary_;
  Terms& terms_;
  Facts& facts_;
  Memory& memory_;
  const ir::Liveness& liveness_;
  std::vector<bool> is_written_;  // by view
  Term any_result_;
  std::map<std::vector<Term>, uint32_t> continuations_;
};

}  // namespace dxatom::symbolic
