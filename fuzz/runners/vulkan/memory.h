#pragma once

#include "fuzz/runners/vulkan/device.h"

namespace dxatom::runner::vulkan {

struct Buffer {
  Buffer() = default;
  Buffer(const Device& device, size_t bytes, VkBufferUsageFlags usage, VkMemoryPropertyFlags kind);

  Unique<VkDeviceMemory> memory;
  Unique<VkBuffer> handle;
};

/// An image with a view of all of it.
struct Image {
  Image() = default;
  Image(const Device& device, const View& texture, VkFormat format, VkImageUsageFlags usage);

  Unique<VkDeviceMemory> memory;
  Unique<VkImage> handle;
  Unique<VkImageView> view;
  VkImageSubresourceRange range{};
};

}  // namespace dxatom::runner::vulkan
