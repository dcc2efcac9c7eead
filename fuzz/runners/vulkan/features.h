#pragma once

#include "fuzz/runners/vulkan/physical.h"

namespace dxatom::runner::vulkan {

/// All that a device has of what a translator's module may need, chained as vkCreateDevice takes
/// it. What its version of Vulkan lacks is left at false.
class DeviceFeatures {
 public:
  explicit DeviceFeatures(VkPhysicalDevice device);
  DeviceFeatures(const DeviceFeatures&) = delete;
  DeviceFeatures& operator=(const DeviceFeatures&) = delete;

  [[nodiscard]] bool enables(std::string_view extension) const;
  [[nodiscard]] bool has_draw_parameters() const {
    return (v11.shaderDrawParameters | draw_.shaderDrawParameters) == VK_TRUE;
  }
  [[nodiscard]] bool has_demote() const {
    return (v13.shaderDemoteToHelperInvocation | demote_.shaderDemoteToHelperInvocation) == VK_TRUE;
  }

  uint32_t version = 0;  // that of the device, up to the 1.3 that we ask for
  std::vector<const char*> extensions;
  VkPhysicalDeviceFeatures2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  VkPhysicalDeviceVulkan11Features v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features v13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceRobustness2FeaturesEXT robust{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT};
  VkPhysicalDeviceFragmentShaderInterlockFeaturesEXT interlock{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT};
  VkPhysicalDeviceSubgroupProperties subgroups{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  VkPhysicalDeviceFloatControlsProperties floats{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FLOAT_CONTROLS_PROPERTIES};
  VkPhysicalDeviceRobustness2PropertiesEXT robust_sizes{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_PROPERTIES_EXT};

 private:
  // For devices from before these were part of the structs above.
  VkPhysicalDeviceShaderDrawParametersFeatures draw_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES};
  VkPhysicalDeviceImageRobustnessFeatures images_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_ROBUSTNESS_FEATURES};
  VkPhysicalDeviceShaderDemoteToHelperInvocationFeatures demote_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DEMOTE_TO_HELPER_INVOCATION_FEATURES};
};

}  // namespace dxatom::runner::vulkan
