#include "fuzz/runners/vulkan/resources.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace dxatom::runner::vulkan {
namespace {

constexpr VkFlags kTransfers = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
constexpr View kWords{.dimension = Dimension::raw};

VkFormat format_of(const View& view) {
  return view.is_typed() ? from_dxgi(view.format) : VK_FORMAT_R32_UINT;
}

VkImageUsageFlags usage_of(const View& view) {
  return VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
         (view.kind == ViewKind::uav ? VK_IMAGE_USAGE_STORAGE_BIT : VK_IMAGE_USAGE_SAMPLED_BIT);
}

VkDescriptorBufferInfo range_of(VkBuffer buffer, const Allocation& allocation, bool counter) {
  const View& view = *allocation.view;
  if (counter) return {buffer, allocation.counter, 4};
  const size_t bytes = size_t{view.elements} * view.stride;
  return {buffer, allocation.view_offset(),
          view.kind == ViewKind::constants ? aligned(bytes, 16) : bytes};
}

}  // namespace

Resources::Resources(const Device& device)
    : device_(device),
      sampler_(device.make(vkCreateSampler, vkDestroySampler,
                           {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO})) {}

Alignments Resources::alignments() const {
  const VkPhysicalDeviceLimits& limits = device_.properties.limits;
  const size_t any =
      std::max({limits.minTexelBufferOffsetAlignment, limits.minStorageBufferOffsetAlignment,
                limits.minUniformBufferOffsetAlignment,
                VkDeviceSize{device_.hello.features.constant_alignment}});
  return {.buffer = any, .constants = any, .counter = any, .of_views = true};
}

void Resources::grow(size_t bytes) {
  if (bytes <= bytes_) return;
  bytes_ = std::bit_ceil(bytes);
  staging_ = Buffer(device_, bytes_, kTransfers,
                    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  const bool has_addresses = device_.features.v12.bufferDeviceAddress == VK_TRUE;
  buffers_ = Buffer(
      device_, bytes_,
      kTransfers | (has_addresses ? VkFlags{VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT} : 0) |
          VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
          VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
          VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT,
      VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  const VkBufferDeviceAddressInfo buffers{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr,
                                          buffers_.handle.get()};
  if (has_addresses) address_ = vkGetBufferDeviceAddress(device_.api, &buffers);
  require(vkMapMemory(device_.api, staging_.memory.get(), 0, VK_WHOLE_SIZE, 0,
                      reinterpret_cast<void**>(&staged_)),
          "vkMapMemory");
}

void Resources::allocate_descriptors(size_t sets, const Shaders& shaders) {
  std::vector<VkDescriptorSetLayout> layouts;
  for (size_t set = 0; set < sets; ++set) {
    for (const auto& layout : shaders.set_layouts) layouts.push_back(layout.get());
  }
  descriptors_.resize(layouts.size());
  if (layouts.empty()) return;
  std::vector<VkDescriptorPoolSize> sizes;
  for (const Binding& binding : shaders.map.bindings)
    sizes.push_back({binding.type, static_cast<uint32_t>(sets * binding.views.size())});
  const auto count = static_cast<uint32_t>(layouts.size());
  descriptor_pool_ = device_.make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                  {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, count,
                                   static_cast<uint32_t>(sizes.size()), sizes.data()});
  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
                                         descriptor_pool_.get(), count, layouts.data()};
  require(vkAllocateDescriptorSets(device_.api, &info, descriptors_.data()),
          "vkAllocateDescriptorSets");
}

VkBufferView Resources::texel_view(const VkDescriptorBufferInfo& range, const View& view,
                                   VkDescriptorType type) {
  const VkFormat format = format_of(view);
  VkFormatProperties support;
  vkGetPhysicalDeviceFormatProperties(device_.physical, format, &support);
  const VkFormatFeatureFlags needed = type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
                                          ? VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT
                                          : VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT;
  const size_t texels = range.range / (view.dimension == Dimension::buffer ? view.stride : 4);
  if ((support.bufferFeatures & needed) == 0 ||
      texels > device_.properties.limits.maxTexelBufferElements)
    throw TargetError(Fault::unsupported, "the device has no texel buffer of this format and size");
  texel_views_.push_back(device_.make(vkCreateBufferView, vkDestroyBufferView,
                                      {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0,
                                       range.buffer, format, range.offset, range.range}));
  return texel_views_.back().get();
}

void Resources::describe(VkDescriptorSet set, const Binding& binding, uint32_t element,
                         const Arena& arena, size_t first_view) {
  const bool has_view = binding.type != VK_DESCRIPTOR_TYPE_SAMPLER;
  const size_t index = first_view + binding.views[element];
  const Image* image = has_view ? images_[index] : nullptr;
  const VkPhysicalDeviceLimits& limits = device_.properties.limits;
  const VkDescriptorImageInfo image_info{sampler_.get(),
                                         image == nullptr ? VK_NULL_HANDLE : image->view.get(),
                                         VK_IMAGE_LAYOUT_GENERAL};
  VkDescriptorBufferInfo range{};
  VkBufferView texels = VK_NULL_HANDLE;
  if (has_view && image == nullptr) {
    const Allocation& allocation = arena.allocations()[index];
    range = range_of(buffers_.handle.get(), allocation, binding.is_counter);
    const bool is_uniform = binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
    if (!is_uniform && binding.type != VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) {
      texels = texel_view(range, binding.is_counter ? kWords : *allocation.view, binding.type);
    } else if (range.range >
               (is_uniform ? limits.maxUniformBufferRange : limits.maxStorageBufferRange)) {
      throw TargetError(Fault::unsupported, "the device binds no buffer of this size");
    }
  }
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .dstSet = set,
                                   .dstBinding = binding.number,
                                   .dstArrayElement = element,
                                   .descriptorCount = 1,
                                   .descriptorType = binding.type,
                                   .pImageInfo = &image_info,
                                   .pBufferInfo = &range,
                                   .pTexelBufferView = &texels};
  vkUpdateDescriptorSets(device_.api, 1, &write, 0, nullptr);
}

void Resources::prepare(const Arena& arena, size_t sets, const Shaders& shaders) {
  texel_views_.clear();
  pool_.recycle();
  images_.clear();
  grow(arena.bytes());
  for (const Allocation& allocation : arena.allocations()) {
    const View& view = *allocation.view;
    const auto make = [&] { return Image(device_, view, format_of(view), usage_of(view)); };
    images_.push_back(view.is_texture() ? &pool_.take(view, make) : nullptr);
  }
  allocate_descriptors(sets, shaders);
  views_in_a_set_ = images_.size() / sets;
  for (size_t set = 0; set < sets; ++set) {
    for (const Binding& binding : shaders.map.bindings) {
      for (uint32_t element = 0; element < binding.views.size(); ++element)
        describe(descriptors_[set * shaders.set_layouts.size() + binding.set], binding, element,
                 arena, set * views_in_a_set_);
    }
  }
}

void Resources::copy(const Arena& arena, bool upload) const {
  constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  VkCommandBuffer commands = device_.commands;
  VkBuffer staging = staging_.handle.get(), buffers = buffers_.handle.get();
  const VkBufferCopy all{0, 0, arena.buffer_bytes()};
  vkCmdCopyBuffer(commands, upload ? staging : buffers, upload ? buffers : staging, 1, &all);
  for (size_t i = 0; i < images_.size(); ++i) {
    const Allocation& allocation = arena.allocations()[i];
    const View& view = *allocation.view;
    if (!view.is_texture() || (!upload && view.kind != ViewKind::uav)) continue;
    VkImage image = images_[i]->handle.get();
    for (const Footprint& each : allocation.footprints) {
      const auto [width, height, depth] = each.part.size;
      const VkBufferImageCopy region{
          .bufferOffset = each.offset,
          .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, each.part.mip, each.part.slice, 1},
          .imageExtent = {width, height, depth}};
      upload ? vkCmdCopyBufferToImage(commands, staging, image, kGeneral, 1, &region)
             : vkCmdCopyImageToBuffer(commands, image, kGeneral, staging, 1, &region);
    }
  }
  device_.barrier();
}

void Resources::upload(const Arena& arena) {
  arena.pack(staged_);
  std::vector<VkImageMemoryBarrier> layouts;
  for (const Image* image : images_) {
    if (image == nullptr) continue;
    layouts.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, 0,
                       VK_ACCESS_TRANSFER_WRITE_BIT, VK_IMAGE_LAYOUT_UNDEFINED,
                       VK_IMAGE_LAYOUT_GENERAL, VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED,
                       image->handle.get(), image->range});
  }
  device_.barrier(layouts);
  copy(arena, true);
}

void Resources::bind(const Shaders& shaders, const Arena& arena, size_t set) const {
  if (std::string bytes = shaders.map.push_constants; !bytes.empty()) {
    for (const auto& [offset, view] : shaders.map.addresses) {
      const VkDeviceAddress counter =
          address_ + arena.allocations()[set * views_in_a_set_ + view].counter;
      std::memcpy(&bytes[offset], &counter, sizeof counter);
    }
    vkCmdPushConstants(device_.commands, shaders.layout.get(), shaders.stage_bit, 0,
                       static_cast<uint32_t>(bytes.size()), bytes.data());
  }
  const auto count = static_cast<uint32_t>(shaders.set_layouts.size());
  if (count == 0) return;
  vkCmdBindDescriptorSets(device_.commands, shaders.bind_point, shaders.layout.get(), 0, count,
                          &descriptors_[set * count], 0, nullptr);
}

Words Resources::download(const Arena& arena) {
  copy(arena, false);
  device_.submit();
  return arena.unpack(staged_);
}

}  // namespace dxatom::runner::vulkan
