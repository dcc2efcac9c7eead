#pragma once

#include "oracle/check/schedule/machine.h"
#include "oracle/check/warning.h"

namespace dxatom::advice {

/// Adds the races among the steps that a machine has made, a few for each resource. Not counted are
/// two stores of one value, a load that polls, tests a flag, is masked or is checked by an atomic,
/// and a store that releases a lock in a u#. Stops early if the budget ends.
void find_data_races(const schedule::Machine& machine, Budget& budget,
                     std::vector<Warning>& warnings);

}  // namespace dxatom::advice
