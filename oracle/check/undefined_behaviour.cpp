#include "oracle/check/undefined_behaviour.h"

#include <algorithm>

#include "model/ir/liveness.h"
#include "oracle/check/races/analysis.h"

namespace dxatom {
namespace {

class UndefinedValueDetector : public RaceDetector {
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
    seen.clobbers |= access.writes() && is_undefined(access.cause.reason);
    RaceDetector::unresolved(access);
  }

  void note(const Cause& cause, uint32_t line) {
    if (is_undefined(cause.reason))
      seen.lines.try_emplace(cause.reason, cause.line != 0 ? cause.line : line);
  }

  UndefinedBehaviour seen;
};

}  // namespace

bool UndefinedBehaviour::is_within(const UndefinedBehaviour& other) const {
  return leaves_bounds <= other.leaves_bounds && clobbers <= other.clobbers &&
         unfinished <= other.unfinished &&
         std::all_of(lines.begin(), lines.end(),
                     [&](const auto& kind) { return other.lines.contains(kind.first); });
}

UndefinedBehaviour undefined_behaviour_of(const Case& test_case, double timeout,
                                          std::shared_ptr<const ir::Module> shader) {
  if (!shader) shader = compile(test_case);
  const Budget budget(timeout);
  const RaceAnalysis analysis(
      BoundModule(std::move(shader), test_case.launches, test_case.bindings), timeout);
  budget.check_time();
  const BoundModule bound = analysis.watched_by(budget);
  UndefinedValueDetector detector(bound.views, analysis.hazards);
  run_serially(bound, detector, RecordOrder::any);
  const Outcome& outcome = analysis.every_order;
  for (const FinalView& last : outcome.views) {
    for (const Value& word : last.words) {
      if (word.cause.reason != Reason::append_contents) detector.note(word.cause, 0);
      detector.seen.clobbers |= word.cause.reason == Reason::divergent_barrier;
    }
  }
  detector.seen.leaves_bounds = outcome.left_bounds;
  detector.seen.unfinished = outcome.unfinished_line != 0;
  return detector.seen;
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
