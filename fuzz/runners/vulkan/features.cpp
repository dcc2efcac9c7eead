#include "fuzz/runners/vulkan/features.h"

#include <utility>

namespace dxatom::runner::vulkan {

DeviceFeatures::DeviceFeatures(VkPhysicalDevice device) {
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                         &subgroups};
  vkGetPhysicalDeviceProperties(device, &properties.properties);
  version = std::min(properties.properties.apiVersion, VK_API_VERSION_1_3);
  if (version < VK_API_VERSION_1_1)
    throw TargetError(Fault::cannot_start,
                      properties.properties.deviceName + std::string(" does not have Vulkan 1.1"));

  const auto link = [](auto& chain, auto& more) { more.pNext = std::exchange(chain.pNext, &more); };
  const auto ask_for = [&](const char* extension) {
    if (has_extension(device, extension)) extensions.push_back(extension);
    return enables(extension);
  };
  if (version >= VK_API_VERSION_1_2) {
    link(all, v11);
    link(all, v12);
    link(properties, floats);
  } else {
    link(all, draw_);
  }
  if (version >= VK_API_VERSION_1_3) {
    link(all, v13);
  } else {
    if (ask_for(VK_EXT_IMAGE_ROBUSTNESS_EXTENSION_NAME)) link(all, images_);
    if (ask_for(VK_EXT_SHADER_DEMOTE_TO_HELPER_INVOCATION_EXTENSION_NAME)) link(all, demote_);
  }
  if (ask_for(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME)) {
    link(all, robust);
    link(properties, robust_sizes);
  }
  if (ask_for(VK_EXT_FRAGMENT_SHADER_INTERLOCK_EXTENSION_NAME)) link(all, interlock);
  ask_for(VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME);
  ask_for(VK_EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION_NAME);
  vkGetPhysicalDeviceFeatures2(device, &all);
  vkGetPhysicalDeviceProperties2(device, &properties);
  // No module needs these, and some devices cannot have them together with robustness.
  v12.descriptorBindingUniformBufferUpdateAfterBind = VK_FALSE;
  v12.descriptorBindingStorageBufferUpdateAfterBind = VK_FALSE;
  v12.descriptorBindingUniformTexelBufferUpdateAfterBind = VK_FALSE;
  v12.descriptorBindingStorageTexelBufferUpdateAfterBind = VK_FALSE;
}

bool DeviceFeatures::enables(std::string_view extension) const {
  return std::find(extensions.begin(), extensions.end(), extension) != extensions.end();
}

}  // namespace dxatom::runner::vulkan
