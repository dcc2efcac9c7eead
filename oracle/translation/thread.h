#pragma once

#include "model/exec/bound_module.h"

namespace dxatom::translation {

/// A word of one execution. Its open bits could as well have been others, for a reason that began
/// on that line.
struct Datum {
  static Datum undefined(Reason reason, uint32_t line) {
    return {0xcdcdcdcd, kAllBits, line, reason};
  }

  Word bits = 0, open = 0;
  uint32_t line : 24 = 0;
  Reason reason : 8 = Reason::none;
};

/// Where an open word began to matter.
struct Use {
  enum class Sink : uint8_t { memory, address, branch };

  Sink sink;
  ir::Label at;
  Datum datum;
};

/// A load, store or atomic that reaches a word of a u# or g#.
struct Request {
  ir::ResourceId view;
  uint32_t word;
};

/// Interprets one thread on machine words. Unlike Invocation, which covers all executions, it makes
/// each choice that is open, so what it leaves is a result that a device may really give.
class Thread {
 public:
  /// Sees each instruction that computes, with the registers before it and its result.
  using Watch = std::function<void(const ir::Instruction&, std::span<const Word>, const Datum&)>;

  explicit Thread(const BoundModule& bound);

  void start(uint32_t launch, uint32_t number);
  /// Runs to the next Request, Sync, AssumeUniform, ClobberAll, jump backwards or Return, and gives
  /// its label. It is then past that, but a Request is still to be completed.
  ir::Label advance();
  [[nodiscard]] const Request& request() const { return request_; }
  /// Gives the instruction what it found, and returns what it leaves in the word.
  Datum complete(ir::Label at, Datum found);
  [[nodiscard]] const Datum& operator[](ir::Reg reg) const { return registers_[reg]; }

  std::vector<Use> uses;      // the first for each sink and each origin
  uint32_t outside_line = 0;  // of its first read past an x# or a g#
  bool clobbers = false;      // a write may have gone anywhere
  bool may_wrap = false;      // an address out of bounds is inside if it wraps
  bool is_guessing = false;   // what is not modelled has decided a branch or an address
  Watch watch;

 private:
  struct Executor;

  void use(Use::Sink sink, ir::Label at, const Datum& datum);
  bool resolve(ir::Label at);

  const BoundModule& bound_;
  std::span<const ir::Instruction> code_;
  ir::RegisterMap<Datum> initial_, registers_;
  ir::Label next_ = 0;
  Request request_{};
};

}  // namespace dxatom::translation
