#pragma once

#include "model/exec/case.h"
#include "model/exec/value.h"
#include "model/semantics/readings.h"

namespace dxatom {

/// A u# once every launch is over.
struct FinalView {
  View view;
  std::vector<Value> words;  // of the view, not of its whole buffer
  std::optional<Value> counter;
  Cause dropped;  // the last write to it that the rules dropped
};

struct Outcome {
  std::vector<FinalView> views;
  std::vector<Memory> memories;  // as declared
  uint64_t atomics = 0;
  uint32_t unfinished_line = 0;  // of the loop that met the step limit; then nothing else holds
};

struct Analysis {
  /// Covers every legal execution: a bit is defined only if they all agree on it.
  Outcome every_order;
  /// One legal execution, threads in turn. Absent if order cannot matter, or it did not end.
  std::optional<Outcome> one_order;
};

/// Runs the threads in one order, noting races; then again with what races could change left
/// open, until no new race appears. The result points into `subject`. Throws InputError.
Analysis analyse(const Case& subject, Readings readings = {});

}  // namespace dxatom
