#pragma once

#include "fuzz/triage/reproducer.h"

namespace dxatom {

/// What a reduced failure needs in order to happen. Failures with one name are one finding.
///
///   stride-wrap                        a disputed reading
///   imax, imax-bounds                  one operation, in or out of bounds
///   any-texture2d, any-raw-bounds      any operation on one kind of memory
///   any-vs                             any operation in one stage
///   refused-imax, refused-any-buffer   the same for a fault of the target
///   translator-sync                    or for one that needs no atomic
///
/// It runs the case with other operations to tell which.
std::string cause_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs);

/// The causes that would account for a failure that has not been reduced.
std::vector<std::string> possible_causes(const Failure& failure);

}  // namespace dxatom
