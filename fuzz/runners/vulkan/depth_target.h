#pragma once

#include "fuzz/runners/vulkan/memory.h"

namespace dxatom::runner::vulkan {

/// The render pass of every draw, with its depth buffer.
class DepthTarget {
 public:
  explicit DepthTarget(const Device& device);

  [[nodiscard]] VkRenderPass pass() const { return pass_.get(); }
  void resize(std::array<uint32_t, 2> size);
  void begin_pass() const;

 private:
  const Device& device_;
  Unique<VkRenderPass> pass_;
  std::array<uint32_t, 2> size_{};
  Image depth_;
  Unique<VkFramebuffer> framebuffer_;
};

}  // namespace dxatom::runner::vulkan
