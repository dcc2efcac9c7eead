#pragma once

#include "oracle/translation/replay.h"

namespace dxatom::translation {

/// Where two threads of the run met on a word, and the target orders them less than the source.
///
/// Each accusation is of a pair of conflicting accesses that did happen: atomics whose scope leaves
/// the other thread out; a pair that the source's barrier orders and the target's does not; a plain
/// access to a globallycoherent view that is private; or two pairs that close a cycle with the
/// source's fences, which is a critical cycle in the sense of Shasha and Snir. Vulkan has no
/// defined races between plain accesses, and these are taken to behave as Direct3D's do.
std::vector<Judgement> weak_ordering_in(Replay& replay);

}  // namespace dxatom::translation
