#pragma once

#include "fuzz/runners/vulkan/module.h"
#include "fuzz/runners/vulkan/translator.h"

namespace dxatom::runner::vulkan {

/// A compiled pipeline, with the layout that its translated shader asks for.
struct Shaders {
  Shaders(const Device& device, Translator& translator, VkRenderPass pass, const Pipeline& pipeline,
          const std::vector<View>& views);

  std::vector<Binding> bindings;
  std::vector<Unique<VkDescriptorSetLayout>> set_layouts;
  Unique<VkPipelineLayout> layout;
  Unique<VkPipeline> state;
  VkPipelineBindPoint bind_point;
};

}  // namespace dxatom::runner::vulkan
