#pragma once

#include "fuzz/runners/vulkan/features.h"

namespace dxatom::runner::vulkan {

struct FloatUse {
  bool has_arithmetic, has_denormals;
};

/// Throws `unsupported` unless the device has the feature.
void require_feature(bool present, const std::string& name);

/// A valid module as the device may be given it. Throws `unsupported` if it declares anything that
/// is not enabled, other than float controls that it has no use for.
Words fitted_to(const DeviceFeatures& device, const Words& spirv, VkShaderStageFlags stage,
                FloatUse floats);

}  // namespace dxatom::runner::vulkan
