#pragma once

#include "model/exec/pass.h"
#include "oracle/judge/budget.h"
#include "oracle/judge/logs/journal.h"

namespace dxatom {

/// What holds in every execution of a case, found by repeating a pass until no new race appears.
class Analysis {
 public:
  Analysis(Setup ready, double timeout);

  /// The setup, with runs that end when the budget does.
  [[nodiscard]] Setup watched_by(const Budget& budget) const;
  /// Whether a launch may depend on how an append view's records were permuted.
  [[nodiscard]] bool sees_record_order() const;

  Setup setup;
  Hazards hazards;
  Outcome every_order;
  logs::Journal journal;  // of the words that race; the tickets in `every_order` point into it
  double seconds = 0;     // that it took
  bool timed_out = false;
};

}  // namespace dxatom
