#pragma once

#include "model/case.h"
#include "oracle/budget.h"

namespace dxatom::reach {

/// How well an atomic or a store was executed, at best.
enum class Depth : uint8_t {
  unreached,
  attempted,  // perhaps, or at no valid address
  undefined,  // with an undefined operand or word
  defined,
  exact,      // with every bit known
  effective,  // and it changed the word
};

/// What one instruction did in all threads.
struct Trace {
  /// A bit for each combination of zero and other values that its first two operands had.
  uint8_t cases = 0;
  bool met = false;  // on some path, certain or not
  Depth depth = Depth::unreached;
  Cause obstacle;  // of a write: the open value that decided where or whether it ran
  std::optional<std::array<Word, 2>> compared;  // the last operands of a comparison
};

/// A run of a case's threads, one after another.
struct Trial {
  /// It is cut short after `most_work` instructions.
  Trial(const std::shared_ptr<const ir::Module>& module, const Case& inputs, uint64_t most_work,
        const Budget& budget);

  std::vector<Trace> traces;  // by instruction
  /// If an address missed its view by a modest amount: by resource, the extent that holds it.
  std::optional<std::vector<Extent>> needed;
  uint64_t work = 0;
  bool finished = false;
  bool left_bounds = false;
};

/// Whether the instruction compares floats; empty if it is no comparison.
std::optional<bool> compares_floats(const ir::Instruction& instruction);

}  // namespace dxatom::reach
