#pragma once

#include "fuzz/driver/conformance.h"

namespace dxatom {

/// A suite for each target. It is well-formed whatever bytes the names and notes hold.
std::string junit_xml(const ConformanceRun& run);

}  // namespace dxatom
