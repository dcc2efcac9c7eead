#pragma once

#include "model/exec/outcome.h"
#include "oracle/judge/sight.h"

namespace dxatom {

/// The words of an append view, with its records in the order that best fits what was seen.
std::vector<Value> aligned_records(const FinalView& last, const Sight& sight);

}  // namespace dxatom
