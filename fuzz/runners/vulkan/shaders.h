#pragma once

#include "fuzz/runners/vulkan/binding_map.h"
#include "fuzz/runners/vulkan/device.h"
#include "fuzz/runners/vulkan/translator.h"

namespace dxatom::runner::vulkan {

/// A compiled pipeline, with the layout that its translated shader asks for.
struct Shaders {
  Shaders(const Device& device, Translator& translator, VkRenderPass pass, const Pipeline& pipeline,
          const std::vector<View>& views, const std::vector<BindingRule>& rules);

  BindingMap map;
  std::string remarks;           // of the translator, on the stage under test
  VkShaderStageFlags stage_bit;  // of that stage
  std::vector<Unique<VkDescriptorSetLayout>> set_layouts;
  Unique<VkPipelineLayout> layout;
  Unique<VkPipeline> state;
  VkPipelineBindPoint bind_point;
};

}  // namespace dxatom::runner::vulkan
