#pragma once

#include "oracle/translation/replay.h"

namespace dxatom::translation {

/// The target's undefined behaviour and poison, where the source has none. A hazard counts only if
/// the source, given the same reads, neither damages memory in any thread nor lets an undefined
/// value matter in this one.
std::vector<Judgement> undefined_behaviour_in(Replay& replay);

}  // namespace dxatom::translation
