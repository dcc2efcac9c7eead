#pragma once

#include "oracle/check/linearize/euler_trail.h"

namespace dxatom::linearize {

/// The verdict on a word whose operations do not chain.
Judgement report(const BoundModule& bound, Place place, std::span<const Operation> operations,
                 const Conflict& conflict);

}  // namespace dxatom::linearize
