#pragma once

#include "oracle/budget.h"
#include "oracle/check/linearize/history.h"
#include "oracle/check/races/serial_scheduler.h"

namespace dxatom {

/// What holds in every execution: a fixed point of serial runs over known bits.
///
/// A run opens each read and each word that a known race could change, and reports the races and
/// clobbers that it meets. Runs repeat until one reports nothing new. That is sound by induction
/// over any legal execution: as long as its reads are among those that the last run's values stand
/// for, so are its accesses, so its races are known, so its next read was either opened or has one
/// possible writer. A bit that is still known is therefore the same in all of them.
class RaceAnalysis {
 public:
  RaceAnalysis(BoundModule ready, double timeout, uint64_t most_work = Budget::kAnyWork);

  /// The module, with runs that end when the budget does.
  [[nodiscard]] BoundModule watched_by(const Budget& budget) const;
  /// Repeats the last run under a tracer. `memory` is made with `hazards`.
  void trace(RaceDetector& memory, Tracer& tracer, const Budget& budget) const;
  /// Whether a launch may depend on how an append view's records were permuted.
  [[nodiscard]] bool sees_record_order() const;

  BoundModule bound;
  Hazards hazards;
  Outcome every_order;
  linearize::History
      history;  // of the words that race; the pending reads in `every_order` point into it
  /// Some of the words that the threads, or the first of very many, leave in ascending order.
  std::vector<std::pair<Place, Word>> serial_words;
  uint64_t serial_atomics = 0;  // that they execute in that order
  double seconds = 0;           // that it took
  uint64_t work = 0;            // that it took, as BoundModule counts it
  bool timed_out = false;

 private:
  void preview(Budget& budget);
};

}  // namespace dxatom
