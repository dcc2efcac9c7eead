#pragma once

#include "oracle/check/explore/local_states.h"

namespace dxatom::explore {

/// What a compiler or a store buffer could let a thread do ahead of the accesses that it waits for.
///
/// A dependency is true if the access differs for two values of the pending reads, so the thread is
/// run on sample values. An access that some sample surely does not make has a proof that it must
/// wait; any other may not have to. Too few samples, a sample with an open result and one that is
/// cut short can therefore only leave a verdict undecided. A value out of thin air needs a write
/// that differs with what was read, so it is never among these.
std::vector<PendingAccess> find_reorderings(const BoundModule& bound, const LocalState& thread,
                                            Meter& meter);

}  // namespace dxatom::explore
