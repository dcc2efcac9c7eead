#pragma once

#include <unordered_map>

#include "model/ir/module.h"

namespace dxatom::ir {

/// Appends registers and instructions to a module. Throws InputError past limits::kSteps.
class Builder {
 public:
  /// `header` has the stage, the group, the resources and the source map.
  explicit Builder(Module header = {});

  /// Starts a source instruction. The temporaries of the last one are used again.
  void begin(uint32_t line);

  /// The same, but they keep their values.
  void set_line(uint32_t line) { line_ = line; }

  /// The first of `count` new registers.
  Reg allocate(uint32_t count, const Value& initial);
  Reg constant(Word bits);
  [[nodiscard]] std::optional<Word> constant_in(Reg reg) const;
  /// A value that this line leaves wholly open.
  Reg open(Reason reason);
  /// It has the value that a case gives it, but is not folded, so a proof can leave it unknown.
  Reg fixed_input(FixedInput which);

  Label emit(const Operation& operation);
  /// Emits an operation, with a temporary for its result.
  template <HasResult Op>
  Reg produce(Op op) {
    op.result = temporary();
    emit(op);
    return op.result;
  }
  /// Constants are folded, so the guards of a literal operand cost nothing.
  Reg integer(IntOp op, Reg a, Reg b = kZero, Reg c = kZero);
  /// Copies `value`, which is not needed again; or has its instruction write there instead.
  void move_last_use(Reg destination, Reg value);

  /// Runs `emit_code`, and then frees the temporaries that it took.
  template <class Emit>
  void with_own_temporaries(Emit emit_code) {
    const size_t held = temporaries_used_;
    emit_code();
    temporaries_used_ = held;
  }

  [[nodiscard]] Label here() const { return static_cast<Label>(module_.code.size()); }
  /// Makes a jump or a branch that was emitted earlier lead here.
  void land(Label jump);

  Module finish() &&;

 private:
  Reg temporary();

  Module module_;
  uint32_t line_ = 0;
  std::unordered_map<Word, Reg> constants_;
  std::map<std::pair<uint32_t, Reason>, Reg> opens_;  // by line
  std::vector<Reg> temporaries_;
  size_t temporaries_used_ = 0;
};

}  // namespace dxatom::ir
