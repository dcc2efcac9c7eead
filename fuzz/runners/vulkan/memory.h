#pragma once

#include "fuzz/runners/vulkan/device.h"

namespace dxatom::runner::vulkan {

struct Buffer {
  Buffer() = default;
  Buffer(const Device& device, size_t bytes, VkBufferUsageFlags usage, VkMemoryPropertyFlags kind);

  Owned<VkDeviceMemory> memory;
  Owned<VkBuffer> handle;
};

/// An image with a view of all of it.
struct Image {
  Image() = default;
  Image(const Device& device, const View& shape, VkFormat format, VkImageUsageFlags usage);

  Owned<VkDeviceMemory> memory;
  Owned<VkImage> handle;
  Owned<VkImageView> view;
  VkImageSubresourceRange range{};
};

}  // namespace dxatom::runner::vulkan
