#include "oracle/check/races/analysis.h"

#include "model/semantics/append.h"
#include "oracle/check/linearize/recorder.h"

namespace dxatom {
namespace {

std::vector<std::pair<Place, Word>> sample_of(const BoundModule& bound, RaceDetector& memory) {
  constexpr uint32_t kLargeView = 1U << 12;
  constexpr uint32_t kSamples = 64;
  std::vector<std::pair<Place, Word>> words;
  for (uint32_t index = 0; index < bound.views.size(); ++index) {
    const View& view = bound.views[index];
    if (!view.resource.is_uav() || view.words() < kLargeView) continue;
    for (uint32_t word = 0; word < view.words(); word += view.words() / kSamples) {
      const Value value = memory.contents(index)[word];
      if (!value.is_open()) words.push_back({{index, word}, value.word.bits});
    }
  }
  return words;
}

}  // namespace

RaceAnalysis::RaceAnalysis(BoundModule ready, double timeout, uint64_t most_work)
    : bound(std::move(ready)) {
  Budget budget(timeout, most_work);
  bound.watchdog = [&] {
    work += BoundModule::kWorkBetweenCalls;
    budget.spend(BoundModule::kWorkBetweenCalls);
  };
  try {
    const linearize::ReplayInputs nothing{bound};
    for (bool changed = true; changed;) {
      const uint64_t atomics = hazards.empty() ? 0 : every_order.atomics;
      every_order = {};
      history = {};
      linearize::HistoryRecorder recorder(nothing, hazards, atomics);
      every_order = run_serially(bound, recorder, RecordOrder::any);
      if (hazards.empty()) {
        serial_words = sample_of(bound, recorder);
        serial_atomics = every_order.atomics / (bound.repeats ? 2 : 1);
      }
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

void RaceAnalysis::trace(RaceDetector& memory, Tracer& tracer, const Budget& budget) const {
  budget.check_time();
  BoundModule traced = watched_by(budget);
  traced.tracer = &tracer;
  run_serially(traced, memory, RecordOrder::any);
}

bool RaceAnalysis::sees_record_order() const {
  for (uint32_t view = 0; view < bound.views.size(); ++view) {
    if (bound.views[view].is_append() && bound.sees_record_order(view)) return true;
  }
  return false;
}

}  // namespace dxatom
