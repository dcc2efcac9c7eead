#include "oracle/judge/analysis.h"

#include "model/exec/append.h"
#include "oracle/judge/logs/recorder.h"

namespace dxatom {

Analysis::Analysis(Setup ready, double timeout) : setup(std::move(ready)) {
  const Budget budget(timeout);
  setup.watchdog = [&] { budget.check_time(); };
  try {
    const logs::Evidence nothing{setup};
    for (bool news = true; news;) {
      const uint64_t atomics = hazards.empty() ? 0 : every_order.atomics;
      every_order = {};
      journal = {};
      logs::Recorder recorder(nothing, hazards, atomics);
      every_order = run_pass(setup, recorder, RecordOrder::any);
      news = hazards.learn(recorder.found());
      if (news) continue;
      journal = recorder.finish();
      take_views(setup, recorder, every_order);
    }
  } catch (const OverBudget&) {
    timed_out = true;
  }
  setup.watchdog = nullptr;
  seconds = timeout - budget.seconds_left();
}

Setup Analysis::watched_by(const Budget& budget) const {
  Setup watched = setup;
  watched.watchdog = [&budget] { budget.check_time(); };
  return watched;
}

bool Analysis::sees_record_order() const {
  for (uint32_t view = 0; view < setup.views.size(); ++view) {
    if (setup.views[view].is_append() && dxatom::sees_record_order(setup, view)) return true;
  }
  return false;
}

}  // namespace dxatom
