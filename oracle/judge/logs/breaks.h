#pragma once

#include "oracle/judge/logs/chain.h"

namespace dxatom::logs {

/// The verdict on a word whose operations do not chain.
Judgement accuse(const Setup& setup, Place place, std::span<const Operation> operations,
                 const Break& broken);

}  // namespace dxatom::logs
