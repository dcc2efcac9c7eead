#pragma once

#include <functional>

#include "fuzz/runners/vulkan/features.h"
#include "fuzz/runners/vulkan/instance.h"

namespace dxatom::runner::vulkan {

VkFormat from_dxgi(uint32_t format);

template <class Handle>
using Unique = std::unique_ptr<std::remove_pointer_t<Handle>, std::function<void(Handle)>>;

/// A device with all its features on, one queue, and one command buffer, which is
/// always open for recording. It lives as long as the process.
class Device {
 public:
  explicit Device(const Request& request);

  template <class Info, class Handle>
  Unique<Handle> make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*,
                                         Handle*),
                      void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*),
                      const std::type_identity_t<Info>& info, Fault fault = Fault::crashed) const {
    Handle handle = VK_NULL_HANDLE;
    require(create(api, &info, nullptr, &handle), "creating a Vulkan object", fault);
    return own(handle, destroy);
  }

  template <class Handle>
  Unique<Handle> own(Handle handle,
                     void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) const {
    return {handle, [device = api, destroy](Handle each) { destroy(device, each, nullptr); }};
  }

  /// Memory that the host can see is cached if it can be, since results are read from it.
  [[nodiscard]] Unique<VkDeviceMemory> allocate(const VkMemoryRequirements& requirements,
                                                VkMemoryPropertyFlags wanted,
                                                bool addressed = false) const;
  /// Orders all that was recorded before all that follows, and before the host's reads.
  void barrier(const std::vector<VkImageMemoryBarrier>& images = {}) const;
  /// Executes what was recorded, and waits for it.
  void submit() const;

  Hello hello;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  VkPhysicalDeviceProperties properties{};
  DeviceFeatures features;
  VkDevice api = VK_NULL_HANDLE;
  VkCommandBuffer commands = VK_NULL_HANDLE;

 private:
  void enable(uint32_t family);
  void describe_limits();
  void begin() const;

  VkQueue queue_ = VK_NULL_HANDLE;
  VkCommandPool pool_ = VK_NULL_HANDLE;
};

}  // namespace dxatom::runner::vulkan
