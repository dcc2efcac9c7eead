#pragma once

#include "fuzz/triage/reproducer.h"
#include "fuzz/triage/traits.h"

namespace dxatom {

/// What a reduced and blamed failure depends on, unless it is disputed. Reduction has removed the
/// traits that it can; variants of the case, each run `runs` times, test the rest.
Trigger trigger_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs);

/// A disputed reading may explain another fault's result by chance. Then the same shader fails on
/// other contents in a way that no reading explains, and this is that failure.
std::optional<Failure> undisputed_failure(const Reproducer& reproducer, const Case& test_case);

}  // namespace dxatom
