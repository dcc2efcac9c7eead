#pragma once

#include "fuzz/runners/protocol.h"
#include "model/case.h"
#include "oracle/check/warning.h"

namespace dxatom {

/// A requirement of a valid case that the device does not meet, if there is any.
std::optional<std::string> unmet_requirement(const Case& test_case, const protocol::Hello& device);

/// How the case may bring down a driver that conforms, if it may. Throws LimitExceeded.
std::optional<std::string> risk_in(const Case& test_case, const Advice& advice, double seconds);

}  // namespace dxatom
