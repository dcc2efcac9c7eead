#include "fuzz/runners/vulkan/memory.h"

namespace dxatom::runner::vulkan {
namespace {

VkImageViewType view_type_of(const View& view) {
  if (view.dimension == Dimension::texture1darray) return VK_IMAGE_VIEW_TYPE_1D_ARRAY;
  if (view.dimension == Dimension::texture2darray) return VK_IMAGE_VIEW_TYPE_2D_ARRAY;
  return std::array{VK_IMAGE_VIEW_TYPE_1D, VK_IMAGE_VIEW_TYPE_2D,
                    VK_IMAGE_VIEW_TYPE_3D}[view.axes() - 1];
}

void check_support(const Device& device, const VkImageCreateInfo& image) {
  VkImageFormatProperties most{};
  const VkResult result = vkGetPhysicalDeviceImageFormatProperties(
      device.physical, image.format, image.imageType, image.tiling, image.usage, 0, &most);
  if (result != VK_SUCCESS || image.extent.width > most.maxExtent.width ||
      image.extent.height > most.maxExtent.height || image.extent.depth > most.maxExtent.depth ||
      image.arrayLayers > most.maxArrayLayers) {
    throw TargetError(Fault::unsupported, "the device has no image of this format and size");
  }
}

}  // namespace

Buffer::Buffer(const Device& device, size_t bytes, VkBufferUsageFlags usage,
               VkMemoryPropertyFlags kind)
    : handle(device.make(vkCreateBuffer, vkDestroyBuffer,
                         {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, bytes, usage})) {
  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device.api, handle.get(), &requirements);
  memory =
      device.allocate(requirements, kind, (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0);
  require(vkBindBufferMemory(device.api, handle.get(), memory.get(), 0), "vkBindBufferMemory");
}

Image::Image(const Device& device, const View& texture, VkFormat format, VkImageUsageFlags usage)
    : range{usage == VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT ? VK_IMAGE_ASPECT_DEPTH_BIT
                                                                 : VK_IMAGE_ASPECT_COLOR_BIT,
            0, texture.mips, 0, texture.slices()} {
  const bool is_volume = texture.dimension == Dimension::texture3d;
  if (is_volume && texture.slices_in_view() != texture.size_of(texture.mip)[2])
    throw TargetError(Fault::unsupported, "Vulkan 1.3 has no view of some slices of a volume");
  const VkImageCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = static_cast<VkImageType>(VK_IMAGE_TYPE_1D + texture.axes() - 1),
      .format = format,
      .extent = {texture.size[0], texture.size[1], texture.depth()},
      .mipLevels = texture.mips,
      .arrayLayers = texture.slices(),
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .usage = usage};
  check_support(device, info);
  handle = device.make(vkCreateImage, vkDestroyImage, info);
  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(device.api, handle.get(), &requirements);
  memory = device.allocate(requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  require(vkBindImageMemory(device.api, handle.get(), memory.get(), 0), "vkBindImageMemory");
  view = device.make(vkCreateImageView, vkDestroyImageView,
                     {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                      .image = handle.get(),
                      .viewType = view_type_of(texture),
                      .format = format,
                      .subresourceRange = {range.aspectMask, texture.mip, 1, texture.first_slice,
                                           is_volume ? 1 : texture.slices_in_view()}});
}

}  // namespace dxatom::runner::vulkan
