#pragma once

#include "fuzz/runners/vulkan/device.h"

namespace dxatom::runner::vulkan {

struct Buffer {
  Buffer() = default;
  Buffer(const Device& device, size_t bytes, VkBufferUsageFlags usage, VkMemoryPropertyFlags kind);

  Unique<VkDeviceMemory> memory;
  Unique<VkBuffer> handle;
};

/// An image with its view.
struct Image {
  Image() = default;
  Image(const Device& device, const View& texture, VkFormat format, VkImageUsageFlags usage);

  Unique<VkDeviceMemory> memory;
  Unique<VkImage> handle;
  Unique<VkImageView> view;
  VkImageSubresourceRange range{};  // of all of it
};

}  // namespace dxatom::runner::vulkan
