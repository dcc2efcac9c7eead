#pragma once

#include "fuzz/runners/protocol.h"
#include "model/case.h"

namespace dxatom {

/// Something that a valid case needs and that a device does not promise, if there is any.
std::optional<std::string> unmet_requirement(const Case& test_case,
                                             const protocol::Features& features);

}  // namespace dxatom
