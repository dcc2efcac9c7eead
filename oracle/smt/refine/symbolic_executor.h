#pragma once

#include "oracle/smt/refine/trace.h"

namespace dxatom::smt {

/// A register's word, and the time of the last read that it depends on.
struct SymbolicValue {
  SymbolicBits word;
  Term ready;
};

/// The executions of a thread that come to one instruction together.
struct Path {
  Term guard = kTrue;
  ir::RegisterMap<SymbolicValue> registers;
  SyncCounts<Term> syncs;
  Term route;  // a hash of the barriers that it passed, in order
};

/// Executes a thread's instructions on symbolic values, apart from where its paths go next.
class SymbolicExecutor {
 public:
  SymbolicExecutor(const ir::Module& module, const Inputs& inputs, Trace& trace, uint32_t thread);

  /// `decided` is the time at which the branches that lead here were.
  void execute(ir::Label at, Path& path, const Term& decided);
  /// One of the values that a word may have.
  Term any_value(const SymbolicBits& word);

 private:
  struct Visitor;

  const ir::Module& module_;
  const Inputs& inputs_;
  Trace& trace_;
  ThreadId id_;
};

}  // namespace dxatom::smt
