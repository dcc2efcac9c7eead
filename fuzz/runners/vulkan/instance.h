#pragma once

#include "fuzz/runners/vulkan/physical.h"

namespace dxatom::runner::vulkan {

/// Throws if `call` failed.
void require(VkResult result, const char* call, Fault fault = Fault::crashed);

/// It lives as long as the process, with the validation layer if that is asked for.
VkInstance create_instance(const Request& request);

/// As Driver::take_debug_error.
std::string take_validation_error();

}  // namespace dxatom::runner::vulkan
