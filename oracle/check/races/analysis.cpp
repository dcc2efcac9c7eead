#include "oracle/check/races/analysis.h"

#include "model/semantics/append.h"
#include "oracle/check/linearize/recorder.h"

namespace dxatom {
namespace {

constexpr uint32_t kThreadsOfAPreview = 1U << 10, kLeastRatioToAPreview = 32;

/// Of the words that were written.
std::vector<std::pair<Place, Word>> sample_of(const BoundModule& bound, RaceDetector& memory) {
  constexpr uint32_t kSamples = 64;
  std::vector<std::pair<Place, Word>> words;
  for (uint32_t index = 0; index < bound.views.size(); ++index) {
    const View& view = bound.views[index];
    const ViewContents& contents = memory.contents(index);
    const size_t held = view.resource.is_uav() ? contents.slots() : 0;
    for (size_t slot = 0; held >= kThreadsOfAPreview && slot < held; slot += held / kSamples) {
      const uint32_t word = contents.word_in(slot);
      const Value value = word < view.words() ? contents[word] : Value{};
      if (!value.is_open() && value.cause.line != 0)
        words.push_back({{index, word}, value.word.bits});
    }
  }
  return words;
}

}  // namespace

// The first run of a large case would only show the races that its first groups show too. That is
// of use if no result steers anything, as the one run that is left then does what the first would.
void RaceAnalysis::preview(Budget& budget) {
  const uint32_t groups = std::max(kThreadsOfAPreview / bound.group_size(), 2U);
  if (bound.module.stage != Stage::compute || bound.launches.size() != 1 ||
      bound.launches[0][0] / groups < kLeastRatioToAPreview)
    return;
  const std::vector<Extent> launches{{groups, 1, 1}};
  RaceAnalysis start({bound.owner, launches, bound.bindings}, budget.seconds_left(),
                     budget.work_left());
  budget.spend(work = start.work);
  if (start.timed_out || start.history.dependent || start.hazards.has_clobbers() ||
      start.every_order.atomics != start.serial_atomics)
    return;
  hazards = std::move(start.hazards);
  // Later groups are unlikely to change a word that only keeps a read's result.
  for (const FinalView& last : start.every_order.views) {
    std::ranges::copy_if(
        start.serial_words, std::back_inserter(serial_words), [&](const auto& each) {
          return each.first.view == last.index && last.at(each.first.word).pending_read != 0;
        });
  }
  every_order.atomics = start.serial_atomics * volume(bound.launches[0]) / groups;
}

RaceAnalysis::RaceAnalysis(BoundModule ready, double timeout, uint64_t most_work)
    : bound(std::move(ready)) {
  Budget budget(timeout, most_work);
  bound.watchdog = [&] {
    work += BoundModule::kWorkBetweenCalls;
    budget.spend(BoundModule::kWorkBetweenCalls);
  };
  try {
    const linearize::ReplayInputs nothing{bound};
    preview(budget);
    for (bool changed = true, is_previewed = !hazards.empty(); changed; is_previewed = false) {
      const uint64_t atomics = hazards.empty() ? 0 : every_order.atomics;
      every_order = {};
      history = {};
      linearize::HistoryRecorder recorder(nothing, hazards, atomics);
      every_order = run_serially(bound, recorder, RecordOrder::any);
      if (hazards.empty()) serial_words = sample_of(bound, recorder);
      if (hazards.empty() || is_previewed)
        serial_atomics = every_order.atomics / (bound.repeats ? 2 : 1);
      if (is_previewed && (recorder.is_dependent() || recorder.found().has_clobbers())) {
        hazards = {};
        continue;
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
