#pragma once

#include "oracle/budget.h"
#include "oracle/check/linearize/journal.h"
#include "oracle/check/races/serial_scheduler.h"

namespace dxatom {

/// What holds in every execution of a case, found by repeating a pass until no new race appears.
class Analysis {
 public:
  Analysis(BoundModule ready, double timeout);

  /// The setup, with runs that end when the budget does.
  [[nodiscard]] BoundModule watched_by(const Budget& budget) const;
  /// Whether a launch may depend on how an append view's records were permuted.
  [[nodiscard]] bool sees_record_order() const;

  BoundModule bound;
  Hazards hazards;
  Outcome every_order;
  linearize::Journal journal;  // of the words that race; the tickets in `every_order` point into it
  double seconds = 0;          // that it took
  bool timed_out = false;
};

}  // namespace dxatom
