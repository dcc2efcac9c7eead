#pragma once

#include <vulkan/vulkan.h>

#include "fuzz/runners/common/driver.h"

namespace dxatom::runner::vulkan {

/// The device whose name contains `wanted`, preferring a GPU. Names it and its driver in `hello`.
VkPhysicalDevice choose_device(VkInstance instance, const std::string& wanted, Hello& hello);

}  // namespace dxatom::runner::vulkan
