#pragma once

#include "model/exec/machine.h"
#include "model/exec/outcome.h"
#include "model/exec/setup.h"

namespace dxatom {

/// Whether a launch finds an append view's records as they were left, or in any order.
enum class RecordOrder : uint8_t { kept, any };

/// Runs every launch on a fresh machine, one thread after another.
///
/// With no hazards known, that is one legal execution. Repeated with all that it finds, until it
/// finds nothing new, it covers every legal execution: a bit is defined only if they all agree.
Outcome run_pass(const Setup& setup, Machine& machine, RecordOrder order);

/// Completes the outcome of a pass with what it left in each u#, which a pass that is to be
/// repeated does not need.
void take_views(const Setup& setup, Machine& machine, Outcome& outcome);

}  // namespace dxatom
