#include "oracle/judge/analysis.h"

#include "model/exec/append.h"

namespace dxatom {

Analysis::Analysis(Setup ready, double timeout) : setup(std::move(ready)) {
  const Budget budget(timeout);
  setup.watchdog = [&] { budget.check_time(); };
  try {
    for (bool news = true; news;) {
      every_order = {};
      Machine machine(setup.views, hazards);
      every_order = run_pass(setup, machine, RecordOrder::any);
      news = hazards.learn(machine.found());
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
