#pragma once

#include "fuzz/triage/reproducer.h"

namespace dxatom {

/// Whether a pipeline needs the instruction, whatever the shader tests.
bool is_boilerplate(const dxbc::Instruction& each);

/// Blames the shader's atomic if it has only one, since a wrong result often shows in a later step;
/// and for a fault of the target, any instruction that is alone.
void refine_blame(Failure& failure);

/// What a reduced failure depends on. Failures with one name are one finding.
///
///   stride-wrap                        a disputed reading
///   imax, imax-bounds                  one operation, in or out of bounds
///   any-texture2d, any-raw-bounds      any operation on one kind of resource
///   any-vs                             any operation in one stage
///   refused-imax, refused-any-buffer   the same for a fault of the target
///   translator-sync                    or for one that needs no atomic
///
/// It runs the case with other operations to tell which.
std::string cause_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs);

/// The causes that would account for a failure that has not been reduced.
std::vector<std::string> possible_causes(const Failure& failure);

}  // namespace dxatom
