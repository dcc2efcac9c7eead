#include "oracle/check/races/analysis.h"

#include "model/semantics/append.h"
#include "oracle/check/linearize/recorder.h"

namespace dxatom {

RaceAnalysis::RaceAnalysis(BoundModule ready, double timeout) : bound(std::move(ready)) {
  const Budget budget(timeout);
  bound.watchdog = [&] { budget.check_time(); };
  try {
    const linearize::ReplayInputs nothing{bound};
    for (bool changed = true; changed;) {
      const uint64_t atomics = hazards.empty() ? 0 : every_order.atomics;
      every_order = {};
      history = {};
      linearize::HistoryRecorder recorder(nothing, hazards, atomics);
      every_order = run_serially(bound, recorder, RecordOrder::any);
      changed = hazards.learn(recorder.found());
      if (changed) continue;
      history = recorder.finish();
      take_views(bound, recorder, every_order);
    }
  } catch (const LimitExceeded&) {
    timed_out = true;
  }
  bound.watchdog = nullptr;
  seconds = timeout - budget.seconds_left();
}

BoundModule RaceAnalysis::watched_by(const Budget& budget) const {
  BoundModule watched = bound;
  watched.watchdog = [&budget] { budget.check_time(); };
  return watched;
}

bool RaceAnalysis::sees_record_order() const {
  for (uint32_t view = 0; view < bound.views.size(); ++view) {
    if (bound.views[view].is_append() && bound.sees_record_order(view)) return true;
  }
  return false;
}

}  // namespace dxatom
