#pragma once

#include "oracle/budget.h"
#include "oracle/check/judge.h"
#include "oracle/translation/thread.h"

namespace dxatom::translation {

/// An access to a word of a u# or g#, or a sync.
struct Step {
  uint32_t thread;  // counted through the launch
  ir::Label at;
  Request request;
  Datum found;
};

/// What would be a fault, unless the source leaves it undefined too.
struct Hazard {
  enum class Kind : uint8_t {
    undefined_use,
    undefined_behaviour,
    divergent_barrier,
    divergent_index
  };

  Kind kind;
  uint32_t thread;
  Use use;  // only its label means anything, unless it is an undefined use
};

/// What happened in one launch.
struct Trace {
  uint32_t launch = 0;
  std::vector<Step> steps;      // in the order in which they were executed
  std::vector<Hazard> hazards;  // the first of each kind at each place
  std::string gap;              // why it did not run to its end
};

/// Runs launches under one fair schedule: a few threads at a time, which take turns access by
/// access as the lanes of a wave do, so that an update that is not atomic gets lost.
class Device {
 public:
  enum class Undefined : uint8_t { shown, hidden };

  Device(const BoundModule& bound, const Budget& budget);

  /// Throws LimitExceeded.
  Trace run(uint32_t launch);
  /// A word that is not modelled is left out. One that is undefined has some value, unless hidden.
  [[nodiscard]] Observation observation(Undefined undefined = Undefined::shown) const;

 private:
  class Scheduler;

  const BoundModule& bound_;
  const Budget& budget_;
  std::vector<std::vector<Datum>> memory_;  // of each u#, with its counter last
};

}  // namespace dxatom::translation
