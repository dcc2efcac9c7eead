#include "oracle/check/misconduct.h"

#include <algorithm>

#include "model/ir/liveness.h"
#include "oracle/check/races/analysis.h"

namespace dxatom {
namespace {

class Watcher : public RaceDetector {
 public:
  using RaceDetector::RaceDetector;

  Value perform(const Access& access) override {
    if (access.kind == AccessKind::atomic)
      note(entry_of(access.view, access.word).cell->value.cause, access.line);
    const Value result = RaceDetector::perform(access);
    for (const Value* each : {&access.compare, &access.value, &result})
      note(each->cause, access.line);
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    note(access.cause, access.cause.line);
    seen.loses_memory |= access.writes() && is_undefined(access.cause.reason);
    RaceDetector::unresolved(access);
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

Misconduct misconduct_of(const Case& test_case, double timeout,
                         std::shared_ptr<const ir::Module> shader) {
  if (!shader) shader = compile(test_case);
  const Budget budget(timeout);
  const RaceAnalysis analysis(
      BoundModule(std::move(shader), test_case.launches, test_case.bindings), timeout);
  budget.check_time();
  const BoundModule bound = analysis.watched_by(budget);
  Watcher watcher(bound.views, analysis.hazards);
  run_serially(bound, watcher, RecordOrder::any);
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

bool may_read_unset_temps(const ir::Module& shader) {
  const ir::Liveness liveness(shader);
  for (uint32_t each = 0; each < shader.registers.size(); ++each) {
    if (shader.registers[each].cause.reason == Reason::uninitialized &&
        liveness.is_live(0, ir::Reg{each}))
      return true;
  }
  return false;
}

}  // namespace dxatom
