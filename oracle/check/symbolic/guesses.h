#pragma once

#include "oracle/check/schedule/reservations.h"
#include "oracle/check/symbolic/problem.h"

/// Choices that only guide a search. Once one is made, the facts prove nothing.
namespace dxatom::symbolic {

/// Lays a counter's blocks end to end, each where the values that go into it were seen.
void place_blocks(Problem& problem, const Race& race);

/// The tickets that the facts settle. A loop whose iterations were counted gets as many.
schedule::Reservations reservations_of(Problem& problem);

}  // namespace dxatom::symbolic
