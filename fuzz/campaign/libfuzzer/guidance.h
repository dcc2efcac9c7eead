#pragma once

#include <set>

#include "fuzz/generate/batch.h"

namespace dxatom {

/// Tells libFuzzer what a batch exercises, and which of the interpreter's code its first case
/// runs. That code's blocks are added to `blocks`. Returns whether any of it is new.
bool report_coverage(const Batch& batch, Family family, std::set<uint32_t>& blocks);

}  // namespace dxatom
