#include "fuzz/runners/vulkan/device.h"

#define NOMINMAX
// The order matters: vkd3d.h needs the Windows types.
// clang-format off
#include <vkd3d_windows.h>
#include <vkd3d.h>
// clang-format on

#include <algorithm>

namespace dxatom::runner::vulkan {
namespace {

uint32_t universal_family(VkPhysicalDevice device) {
  constexpr VkQueueFlags kBoth = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  const auto families =
      enumerate<VkQueueFamilyProperties>(vkGetPhysicalDeviceQueueFamilyProperties, device);
  for (uint32_t family = 0; family < families.size(); ++family) {
    if ((families[family].queueFlags & kBoth) == kBoth) return family;
  }
  throw TargetError(Fault::cannot_start, "the device has no queue for both graphics and compute");
}

}  // namespace

VkFormat from_dxgi(uint32_t format) {
  const VkFormat same = vkd3d_get_vk_format(static_cast<DXGI_FORMAT>(format));
  if (same == VK_FORMAT_UNDEFINED)
    throw TargetError(Fault::unsupported, "Vulkan has no DXGI format " + std::to_string(format));
  return same;
}

Device::Device(const Request& request)
    : physical(choose_device(create_instance(request), request.device, hello)), features(physical) {
  vkGetPhysicalDeviceProperties(physical, &properties);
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

void Device::enable(uint32_t family) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = family,
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .pNext = &features.all,
      .queueCreateInfoCount = 1,
      .pQueueCreateInfos = &queue,
      .enabledExtensionCount = static_cast<uint32_t>(features.extensions.size()),
      .ppEnabledExtensionNames = features.extensions.data()};
  require(vkCreateDevice(physical, &info, nullptr, &api), "vkCreateDevice");
}

void Device::describe_limits() {
  const VkPhysicalDeviceLimits& limits = properties.limits;
  Features& reported = hello.features;
  reported.raise_to_level_11_1();
  const auto keep_if = [&](Stage stage, VkBool32 present) {
    if (present == VK_FALSE) reported.stages &= ~(1U << stage);
  };
  const VkPhysicalDeviceFeatures& core = features.all.features;
  const VkBool32 before_pixels = core.vertexPipelineStoresAndAtomics;
  keep_if(kPixel, core.fragmentStoresAndAtomics);
  keep_if(kVertex, before_pixels);
  keep_if(kGeometry, before_pixels & core.geometryShader);
  for (const Stage stage : {kHull, kDomain})
    keep_if(stage, before_pixels & core.tessellationShader);
  reported.group_threads = limits.maxComputeWorkGroupInvocations;
  std::copy_n(limits.maxComputeWorkGroupSize, 3, reported.group_size.begin());
  reported.shared_bytes = limits.maxComputeSharedMemorySize;
  // Plain robustness lets an access out of bounds land anywhere in the buffer.
  reported.checks_bounds =
      (features.robust.robustBufferAccess2 & features.robust.robustImageAccess2) == VK_TRUE;
  reported.constant_alignment = std::max<uint32_t>(
      reported.constant_alignment, features.robust_sizes.robustUniformBufferAccessSizeAlignment);
}

Unique<VkDeviceMemory> Device::allocate(const VkMemoryRequirements& requirements,
                                        VkMemoryPropertyFlags wanted, bool addressed) const {
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(physical, &memory);
  const VkMemoryAllocateFlagsInfo address{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                          VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const bool is_visible = (wanted & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0;
  for (const VkMemoryPropertyFlags kind :
       {is_visible ? wanted | VK_MEMORY_PROPERTY_HOST_CACHED_BIT : wanted, wanted}) {
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
      if ((requirements.memoryTypeBits >> type & 1) != 0 &&
          (memory.memoryTypes[type].propertyFlags & kind) == kind)
        return make(vkAllocateMemory, vkFreeMemory,
                    {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, addressed ? &address : nullptr,
                     requirements.size, type});
    }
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
