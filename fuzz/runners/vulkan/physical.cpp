#include "fuzz/runners/vulkan/physical.h"

#include <algorithm>

namespace dxatom::runner::vulkan {
namespace {

VkPhysicalDeviceProperties properties_of(VkPhysicalDevice device) {
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(device, &properties);
  return properties;
}

std::string driver_of(VkInstance instance, VkPhysicalDevice device) {
  // By the extension's name, since libvkd3d makes a Vulkan 1.0 instance.
  const auto query = reinterpret_cast<PFN_vkGetPhysicalDeviceProperties2>(
      vkGetInstanceProcAddr(instance, "vkGetPhysicalDeviceProperties2KHR"));
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  if (query != nullptr) query(device, &all);
  if (driver.driverInfo[0] != '\0') return driver.driverInfo;
  const uint32_t version = properties_of(device).driverVersion;
  return "driver " + std::to_string(VK_VERSION_MAJOR(version)) + '.' +
         std::to_string(VK_VERSION_MINOR(version)) + '.' +
         std::to_string(VK_VERSION_PATCH(version));
}

int rank_of(VkPhysicalDevice device) {
  const VkPhysicalDeviceType type = properties_of(device).deviceType;
  return type == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU ? 0
         : type == VK_PHYSICAL_DEVICE_TYPE_CPU        ? 2
                                                      : 1;
}

}  // namespace

bool has_extension(VkPhysicalDevice device, std::string_view name) {
  return std::ranges::any_of(
      enumerate<VkExtensionProperties>(vkEnumerateDeviceExtensionProperties, device, nullptr),
      [&](const auto& each) { return each.extensionName == name; });
}

VkPhysicalDevice choose_device(VkInstance instance, const std::string& wanted, Hello& hello) {
  auto devices = enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance);
  std::ranges::stable_sort(devices, {}, rank_of);
  std::string others;
  for (VkPhysicalDevice device : devices) {
    hello.device = properties_of(device).deviceName;
    hello.driver = driver_of(instance, device);
    if (contains_ignoring_case(hello.device, wanted)) return device;
    others += "; there is " + hello.device;
  }
  throw TargetError(Fault::cannot_start, "no Vulkan device is named '" + wanted + "'" + others);
}

}  // namespace dxatom::runner::vulkan
