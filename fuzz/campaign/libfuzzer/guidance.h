#pragma once

#include <set>

#include "fuzz/generate/batch.h"

namespace dxatom {

/// Tells libFuzzer what a batch exercises, and which of the interpreter's code its first case
/// runs. That code's blocks are added to `blocks`.
void report_coverage(const Batch& batch, std::set<uint32_t>& blocks);

}  // namespace dxatom
