#include "oracle/judge/misconduct.h"

#include <algorithm>

#include "model/exec/liveness.h"
#include "oracle/judge/analysis.h"

namespace dxatom {
namespace {

class Watcher : public Machine {
 public:
  using Machine::Machine;

  Value perform(const Access& access) override {
    if (access.kind == Access::Kind::atomic)
      note(entry_of(access.view, access.word).cell->value.cause, access.line);
    const Value result = Machine::perform(access);
    for (const Value* each : {&access.compare, &access.value, &result})
      note(each->cause, access.line);
    return result;
  }

  void stray(const Stray& access) override {
    note(access.cause, access.cause.line);
    seen.loses_memory |= access.writes() && is_undefined(access.cause.reason);
    Machine::stray(access);
  }

  void note(const Cause& cause, uint32_t line) {
    if (is_undefined(cause.reason))
      seen.lines.try_emplace(cause.reason, cause.line != 0 ? cause.line : line);
  }

  Misconduct seen;
};

}  // namespace

bool Misconduct::is_within(const Misconduct& other) const {
  return leaves_bounds <= other.leaves_bounds && loses_memory <= other.loses_memory &&
         unfinished <= other.unfinished &&
         std::all_of(lines.begin(), lines.end(),
                     [&](const auto& kind) { return other.lines.contains(kind.first); });
}

Misconduct misconduct_of(const Case& subject, double timeout,
                         std::shared_ptr<const Compiled> shader) {
  if (!shader) shader = std::make_shared<Compiled>(subject, Readings{});
  const Budget budget(timeout);
  const Analysis analysis(Setup(subject, std::move(shader)), timeout);
  budget.check_time();
  const Setup setup = analysis.watched_by(budget);
  Watcher watcher(setup.views, analysis.hazards);
  run_pass(setup, watcher, RecordOrder::any);
  const Outcome& outcome = analysis.every_order;
  for (const FinalView& last : outcome.views) {
    for (const Value& word : last.words) {
      if (word.cause.reason != Reason::append_contents) watcher.note(word.cause, 0);
      watcher.seen.loses_memory |= word.cause.reason == Reason::divergent_barrier;
    }
  }
  watcher.seen.leaves_bounds = outcome.left_bounds;
  watcher.seen.unfinished = outcome.unfinished_line != 0;
  return watcher.seen;
}

bool may_read_unset_temps(const Compiled& shader) {
  const Kernel& kernel = shader.kernel;
  const Liveness liveness(kernel, shader.declared.memories.size());
  for (Register each = 0; each < kernel.registers.size(); ++each) {
    if (kernel.registers[each].cause.reason == Reason::uninitialized && liveness.is_live(0, each))
      return true;
  }
  return false;
}

}  // namespace dxatom
