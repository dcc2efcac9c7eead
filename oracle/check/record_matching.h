#pragma once

#include "model/exec/outcome.h"
#include "oracle/check/observed_memory.h"

namespace dxatom {

/// The words of an append view, with its records in the order that best fits what was seen.
ViewContents aligned_records(const FinalView& last, const ObservedMemory& observed);

}  // namespace dxatom
