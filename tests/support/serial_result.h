#pragma once

#include "oracle/check/judge.h"
#include "oracle/check/races/serial_scheduler.h"

namespace dxatom {

/// What the threads leave when they run one after another, with 0 for each open bit. Empty if a
/// loop does not end.
inline Observation serial_result(const Case& test_case,
                                 ThreadOrder order = ThreadOrder::ascending) {
  const BoundModule bound(compile(test_case), test_case.launches, test_case.bindings);
  const Hazards none;
  RaceDetector detector(bound.views, none);
  Outcome outcome = run_serially(bound, detector, RecordOrder::kept, order);
  Observation result;
  if (outcome.unfinished_line != 0) return result;
  take_views(bound, detector, outcome);
  for (const FinalView& last : outcome.views) {
    const std::vector<Word>& before = last.view.binding->data;
    ObservedResource& seen = result.emplace_back(
        ObservedResource{last.view.resource.slot, {before.begin(), before.end()}});
    for (size_t i = 0; i < last.words.size(); ++i)
      seen.data[last.view.first_word + i] = last.words[i].word.bits;
    if (last.counter) seen.counter = last.counter->word.bits;
  }
  return result;
}

}  // namespace dxatom
