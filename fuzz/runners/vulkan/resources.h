#pragma once

#include "fuzz/runners/common/arena.h"
#include "fuzz/runners/common/pool.h"
#include "fuzz/runners/vulkan/memory.h"
#include "fuzz/runners/vulkan/shaders.h"

namespace dxatom::runner::vulkan {

/// A job's memory and descriptors. All its buffers are ranges of one, which is kept for the next.
class Resources {
 public:
  explicit Resources(const Device& device);

  [[nodiscard]] Alignments alignments() const;
  /// Records nothing, so the runner can go on if this finds that the device lacks something.
  void prepare(const Arena& arena, size_t sets, const Shaders& shaders);
  void upload(const Arena& arena);
  void bind(const Shaders& shaders, const Arena& arena, size_t set) const;
  [[nodiscard]] VkBuffer vertices() const { return buffers_.handle.get(); }
  Words download(const Arena& arena);

 private:
  void grow(size_t bytes);
  void copy(const Arena& arena, bool upload) const;
  void allocate_descriptors(size_t sets, const Shaders& shaders);
  void describe(VkDescriptorSet set, const Binding& binding, uint32_t element, const Arena& arena,
                size_t first_view);
  VkBufferView texel_view(const VkDescriptorBufferInfo& range, const View& view,
                          VkDescriptorType type);

  const Device& device_;
  size_t bytes_ = 0;
  size_t views_in_a_set_ = 0;
  Buffer staging_, buffers_;
  VkDeviceAddress address_ = 0;  // of the buffers, if the device has addresses
  char* staged_ = nullptr;
  Pool<View, Image> pool_;
  std::vector<const Image*> images_;  // for each allocation; null for a buffer
  Unique<VkSampler> sampler_;
  std::vector<Unique<VkBufferView>> texel_views_;
  Unique<VkDescriptorPool> descriptor_pool_;
  std::vector<VkDescriptorSet> descriptors_;
};

}  // namespace dxatom::runner::vulkan
