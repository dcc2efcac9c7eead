#pragma once

#include "model/ir/liveness.h"
#include "oracle/smt/thread/invariants.h"

namespace dxatom::smt {

/// Which of its repeated loads the source takes from the earlier one, as it may (22.17.7).
enum class Collapse : uint8_t { none, within_instructions, all };

/// What is known of a module before it is run.
struct Prepared {
  struct Loop {
    ir::Label head, end;
    std::vector<ir::Reg> carried;  // live at its head, and written in it
  };

  /// Throws LimitExceeded.
  explicit Prepared(const ir::Module& shader);

  [[nodiscard]] bool is_live(ir::Label at, ir::Reg reg) const {
    return liveness.is_live(at, reg) || outputs.contains(reg);
  }

  const ir::Module& module;
  ir::Liveness liveness;
  std::set<ir::Reg> outputs;
  std::vector<Loop> loops;  // by their heads, the outer first
};

/// How both modules are run. Where the source is undefined it may do anything, so it is made to do
/// what a translation most likely does.
struct Setting {
  bool is_spirv = true;        // the target
  bool fast_math = false;      // the source allows it
  std::set<Slot> written;      // by either; a load of any other view is a function of its address
  std::map<Slot, Word> wraps;  // the mask of a word's index, where the target's addresses are flat
  Expr unset;                  // what the source's registers start with
  Collapse collapse = Collapse::none;
  uint32_t unroll = 0;  // or else a loop is run once, under `invariants`
  Invariants* invariants = nullptr;
  Solver* solver = nullptr;  // for sweeping, if that is wanted
  const Budget* budget = nullptr;
};

/// Gives an effect of the target what it finds, before it is added to the behaviour.
using Pairing = std::function<Expr(const Effect&)>;

/// Symbolic execution of one thread, with its paths merged where they meet. Throws Unsupported and
/// LimitExceeded.
Behaviour behaviour_of(const Prepared& prepared, ModuleRole role, const Setting& setting,
                       const Pairing& pair = {});

}  // namespace dxatom::smt
