#pragma once

#include "oracle/check/linearize/chain.h"

namespace dxatom::linearize {

/// The verdict on a word whose operations do not chain.
Judgement accuse(const BoundModule& bound, Place place, std::span<const Operation> operations,
                 const Break& broken);

}  // namespace dxatom::linearize
