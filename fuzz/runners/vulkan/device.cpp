#include "fuzz/runners/vulkan/device.h"

#define NOMINMAX
// The order matters: vkd3d.h needs the Windows types.
// clang-format off
#include <vkd3d_windows.h>
#include <vkd3d.h>
// clang-format on

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace dxatom::runner::vulkan {
namespace {

VkInstance create_instance(const std::string& wanted) {
  // Debian's SwiftShader is part of Chromium, and is not registered with the loader.
  if (contains_ignoring_case(wanted, "swiftshader"))
    setenv("VK_ADD_DRIVER_FILES", "/usr/lib/chromium/vk_swiftshader_icd.json", 0);
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                      .pApplicationName = "dxatom",
                                      .apiVersion = VK_API_VERSION_1_3};
  const char* extension = VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME;
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledExtensionCount = 1,
                                  .ppEnabledExtensionNames = &extension};
  VkInstance instance = VK_NULL_HANDLE;
  require(vkCreateInstance(&info, nullptr, &instance), "vkCreateInstance");
  return instance;
}

uint32_t universal_family(VkPhysicalDevice device) {
  constexpr VkQueueFlags kBoth = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  const auto families =
      enumerate<VkQueueFamilyProperties>(vkGetPhysicalDeviceQueueFamilyProperties, device);
  for (uint32_t family = 0; family < families.size(); ++family) {
    if ((families[family].queueFlags & kBoth) == kBoth) return family;
  }
  throw TargetError(Fault::cannot_start, "the device has no queue for both graphics and compute");
}

bool has_extension(VkPhysicalDevice device, std::string_view name) {
  return std::ranges::any_of(
      enumerate<VkExtensionProperties>(vkEnumerateDeviceExtensionProperties, device, nullptr),
      [&](const auto& each) { return each.extensionName == name; });
}

}  // namespace

void require(VkResult result, const char* call, Fault fault) {
  if (result == VK_ERROR_DEVICE_LOST)
    throw TargetError(Fault::device_lost, std::string("the device was lost in ") + call);
  if (result < VK_SUCCESS)
    throw TargetError(fault, call + (" failed with VkResult " + std::to_string(result)));
}

VkFormat from_dxgi(uint32_t format) {
  const VkFormat same = vkd3d_get_vk_format(static_cast<DXGI_FORMAT>(format));
  if (same == VK_FORMAT_UNDEFINED)
    throw TargetError(Fault::unsupported, "Vulkan has no DXGI format " + std::to_string(format));
  return same;
}

Device::Device(const std::string& wanted)
    : physical(choose_device(create_instance(wanted), wanted, hello)) {
  vkGetPhysicalDeviceProperties(physical, &properties);
  if (properties.apiVersion < VK_API_VERSION_1_1)
    throw TargetError(Fault::cannot_start, hello.device + " does not have Vulkan 1.1");
  const uint32_t family = universal_family(physical);
  enable(family);
  describe_limits();
  vkGetDeviceQueue(api, family, 0, &queue_);
  const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                     .queueFamilyIndex = family};
  require(vkCreateCommandPool(api, &pool, nullptr, &pool_), "vkCreateCommandPool");
  const VkCommandBufferAllocateInfo buffer{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                           .commandPool = pool_,
                                           .commandBufferCount = 1};
  require(vkAllocateCommandBuffers(api, &buffer, &commands), "vkAllocateCommandBuffers");
  begin();
}

// Whatever the query finds is enabled, since another translator's modules may use any of it.
void Device::enable(uint32_t family) {
  VkPhysicalDeviceShaderDrawParametersFeatures draw{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DRAW_PARAMETERS_FEATURES};
  VkPhysicalDeviceRobustness2FeaturesEXT robust{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT};
  VkPhysicalDeviceImageRobustnessFeatures images{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_ROBUSTNESS_FEATURES};
  VkPhysicalDeviceShaderDemoteToHelperInvocationFeatures demote{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DEMOTE_TO_HELPER_INVOCATION_FEATURES};
  VkPhysicalDeviceFeatures2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &draw};
  std::vector<const char*> extensions;
  const auto ask_for = [&](const char* extension, auto& more) {
    if (!has_extension(physical, extension)) return;
    extensions.push_back(extension);
    more.pNext = std::exchange(all.pNext, &more);
  };
  ask_for(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME, robust);
  ask_for(VK_EXT_IMAGE_ROBUSTNESS_EXTENSION_NAME, images);
  ask_for(VK_EXT_SHADER_DEMOTE_TO_HELPER_INVOCATION_EXTENSION_NAME, demote);
  vkGetPhysicalDeviceFeatures2(physical, &all);

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = family,
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &all,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                .ppEnabledExtensionNames = extensions.data()};
  require(vkCreateDevice(physical, &info, nullptr, &api), "vkCreateDevice");
  features = all.features;
  has_draw_parameters = draw.shaderDrawParameters == VK_TRUE;
  has_demote = demote.shaderDemoteToHelperInvocation == VK_TRUE;
  // Plain robustness lets an access out of bounds land anywhere in the buffer.
  hello.features.checks_bounds =
      robust.robustBufferAccess2 == VK_TRUE && robust.robustImageAccess2 == VK_TRUE;
}

void Device::describe_limits() {
  const VkPhysicalDeviceLimits& limits = properties.limits;
  Features& reported = hello.features;
  reported.raise_to_level_11_1();
  const auto keep_if = [&](Stage stage, VkBool32 present) {
    if (present == VK_FALSE) reported.stages &= ~(1U << stage);
  };
  const VkBool32 before_pixels = features.vertexPipelineStoresAndAtomics;
  keep_if(kPixel, features.fragmentStoresAndAtomics);
  keep_if(kVertex, before_pixels);
  keep_if(kGeometry, before_pixels & features.geometryShader);
  for (const Stage stage : {kHull, kDomain})
    keep_if(stage, before_pixels & features.tessellationShader);
  reported.group_threads = limits.maxComputeWorkGroupInvocations;
  std::copy_n(limits.maxComputeWorkGroupSize, 3, reported.group_size.begin());
  reported.shared_bytes = limits.maxComputeSharedMemorySize;
  if (!reported.checks_bounds) return;
  VkPhysicalDeviceRobustness2PropertiesEXT robust{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &robust};
  vkGetPhysicalDeviceProperties2(physical, &all);
  reported.constant_alignment = std::max<uint32_t>(reported.constant_alignment,
                                                   robust.robustUniformBufferAccessSizeAlignment);
}

Unique<VkDeviceMemory> Device::allocate(const VkMemoryRequirements& requirements,
                                        VkMemoryPropertyFlags wanted) const {
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(physical, &memory);
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((requirements.memoryTypeBits >> type & 1) != 0 &&
        (memory.memoryTypes[type].propertyFlags & wanted) == wanted)
      return make(vkAllocateMemory, vkFreeMemory,
                  {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, requirements.size, type});
  }
  throw TargetError(Fault::crashed, "the device lacks a kind of memory that Vulkan promises");
}

void Device::barrier(const std::vector<VkImageMemoryBarrier>& images) const {
  const VkMemoryBarrier memory{
      VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
      VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                       &memory, 0, nullptr, static_cast<uint32_t>(images.size()), images.data());
}

void Device::begin() const {
  const VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  require(vkBeginCommandBuffer(commands, &info), "vkBeginCommandBuffer");
}

void Device::submit() const {
  require(vkEndCommandBuffer(commands), "vkEndCommandBuffer");
  const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                          .commandBufferCount = 1,
                          .pCommandBuffers = &commands};
  require(vkQueueSubmit(queue_, 1, &info, VK_NULL_HANDLE), "vkQueueSubmit");
  require(vkQueueWaitIdle(queue_), "vkQueueWaitIdle");
  require(vkResetCommandPool(api, pool_, 0), "vkResetCommandPool");
  begin();
}

}  // namespace dxatom::runner::vulkan
