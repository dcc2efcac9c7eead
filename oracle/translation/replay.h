#pragma once

#include "oracle/translation/device.h"

namespace dxatom::translation {

/// Runs each thread of the source alone, giving its reads what the same thread of the target read.
/// That is the execution of the shader which the target's claims to be. It says which line each
/// step stands for, what Direct3D orders, and whether the shader was itself undefined there.
///
/// Nothing is run until it is asked for.
class Replay {
 public:
  /// Of one step of the trace.
  struct Counterpart {
    uint32_t line = 0;                // 0 if the source makes no such step
    PerScope<uint32_t> sync_lines{};  // of the last sync before it that has the scope
    SyncCounts<uint32_t> syncs{};
  };

  struct SourceThread {
    std::vector<uint32_t> steps;  // of the trace
    bool is_faithful =
        false;  // it ended, and the target made each write and each load that fed one
    bool uses_undefined = false, assumes_uniform = false;
    uint32_t outside_line = 0;  // as in Thread, as is the next
    bool may_wrap = false;
  };

  Replay(const BoundModule& shader, const BoundModule& module, const Trace& seen,
         const Budget& budget)
      : source(shader), target(module), trace(seen), budget_(budget) {}

  /// Whether some thread of the source may have damaged any memory, which excuses everything.
  bool clobbers() { return run_all(), clobbers_; }
  const SourceThread& thread(uint32_t number) { return run_all(), threads_[number]; }
  const Counterpart& counterpart(uint32_t step) { return run_all(), counterparts_[step]; }
  /// Runs one thread of the source, or of the target, again.
  void watch(const BoundModule& module, uint32_t number, Thread::Watch watch);

  [[nodiscard]] const ir::Instruction& instruction_of(uint32_t step) const {
    return target.module.code[trace.steps[step].at];
  }
  /// An illegal judgement whose message ends with both instructions.
  [[nodiscard]] Judgement accuse(Rule rule, std::string_view what, uint32_t line,
                                 uint32_t spirv_line) const;

  const BoundModule &source, &target;
  const Trace& trace;

 private:
  class Follower;

  void run_all();

  const Budget& budget_;
  std::vector<SourceThread> threads_;
  std::vector<Counterpart> counterparts_;
  bool clobbers_ = false;
};

}  // namespace dxatom::translation
