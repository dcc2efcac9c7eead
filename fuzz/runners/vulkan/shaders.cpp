#include "fuzz/runners/vulkan/shaders.h"

#include <algorithm>

#include "fuzz/runners/vulkan/capabilities.h"

namespace dxatom::runner::vulkan {
namespace {

using Stages = std::vector<VkPipelineShaderStageCreateInfo>;

constexpr std::array<VkShaderStageFlagBits, kStages> kStageBits{
    VK_SHADER_STAGE_FRAGMENT_BIT,
    VK_SHADER_STAGE_VERTEX_BIT,
    VK_SHADER_STAGE_GEOMETRY_BIT,
    VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
    VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
    VK_SHADER_STAGE_COMPUTE_BIT};

void check_limits(const VkPhysicalDeviceLimits& limits, const BindingMap& map) {
  const std::vector<Binding>& bindings = map.bindings;
  const auto at_most = [&](uint32_t most, const char* what, VkDescriptorType one,
                           VkDescriptorType other) {
    size_t count = 0;
    for (const Binding& each : bindings)
      count += each.type == one || each.type == other ? each.views.size() : 0;
    if (count > most)
      throw TargetError(Fault::unsupported,
                        "the device binds at most " + std::to_string(most) + ' ' + what);
  };
  at_most(limits.maxPerStageDescriptorStorageImages, "storage images and texel buffers",
          VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
  at_most(limits.maxPerStageDescriptorSampledImages, "sampled images and texel buffers",
          VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
  at_most(limits.maxPerStageDescriptorStorageBuffers, "storage buffers",
          VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  at_most(limits.maxPerStageDescriptorUniformBuffers, "uniform buffers",
          VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
  require_feature(map.push_constants.size() <= limits.maxPushConstantsSize, "more push constants");
  if (!bindings.empty() && bindings.back().set >= limits.maxBoundDescriptorSets)
    throw TargetError(Fault::unsupported,
                      "the translated shader has more descriptor sets than the device");
}

/// Translators do not always declare the capability.
void check_array(const DeviceFeatures& has, VkDescriptorType type) {
  const VkPhysicalDeviceFeatures& core = has.all.features;
  const VkBool32 present =
      type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER   ? core.shaderStorageBufferArrayDynamicIndexing
      : type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER ? core.shaderUniformBufferArrayDynamicIndexing
      : type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE  ? core.shaderStorageImageArrayDynamicIndexing
      : type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
          ? has.v12.shaderStorageTexelBufferArrayDynamicIndexing
      : type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
          ? has.v12.shaderUniformTexelBufferArrayDynamicIndexing
          : core.shaderSampledImageArrayDynamicIndexing;
  require_feature(present == VK_TRUE, "dynamic indexing of this kind of descriptor");
}

VkPrimitiveTopology topology_of(const Pipeline& pipeline) {
  // Points would need a size, which no Direct3D shader writes.
  if (pipeline.stage == kVertex) return VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  switch (pipeline.topology) {
    case kPoints: return VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    case kLines: return VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    case kTriangles: return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    case kLinesWithAdjacency: return VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY;
    case kTrianglesWithAdjacency: return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY;
    default: return VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;  // of any size
  }
}

VkResult create_graphics(const Device& device, const Pipeline& pipeline, const Stages& stages,
                         VkPipelineLayout layout, VkRenderPass pass, VkPipeline& made) {
  const bool has_patches = pipeline.topology > kPatches;
  if (has_patches && pipeline.shaders[kHull].empty())
    throw TargetError(Fault::unsupported, "Vulkan gives patches to tessellation shaders only");
  const VkVertexInputBindingDescription buffer{0, pipeline.vertex_stride()};
  std::vector<VkVertexInputAttributeDescription> attributes;
  attributes.reserve(pipeline.attributes.size());
  for (const Attribute& each : pipeline.attributes)
    attributes.push_back({each.location, 0, from_dxgi(each.format)});
  const VkPipelineVertexInputStateCreateInfo vertices{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
      .vertexBindingDescriptionCount = 1,
      .pVertexBindingDescriptions = &buffer,
      .vertexAttributeDescriptionCount = static_cast<uint32_t>(attributes.size()),
      .pVertexAttributeDescriptions = attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = topology_of(pipeline)};
  const VkPipelineTessellationStateCreateInfo patches{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
      .patchControlPoints = pipeline.topology - kPatches};
  const VkPipelineViewportStateCreateInfo viewport{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
      .viewportCount = 1,
      .scissorCount = 1};
  const VkPipelineRasterizationStateCreateInfo raster{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .rasterizerDiscardEnable = !pipeline.rasterizes(),
      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineDepthStencilStateCreateInfo depth{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = VK_TRUE,
      .depthCompareOp = VK_COMPARE_OP_LESS};
  constexpr VkDynamicState kPerDraw[]{VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
  const VkPipelineDynamicStateCreateInfo dynamic{
      VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, std::size(kPerDraw),
      kPerDraw};
  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .stageCount = static_cast<uint32_t>(stages.size()),
                                          .pStages = stages.data(),
                                          .pVertexInputState = &vertices,
                                          .pInputAssemblyState = &assembly,
                                          .pTessellationState = has_patches ? &patches : nullptr,
                                          .pViewportState = &viewport,
                                          .pRasterizationState = &raster,
                                          .pMultisampleState = &samples,
                                          .pDepthStencilState = &depth,
                                          .pDynamicState = &dynamic,
                                          .layout = layout,
                                          .renderPass = pass};
  return vkCreateGraphicsPipelines(device.api, VK_NULL_HANDLE, 1, &info, nullptr, &made);
}

void create_layouts(Shaders& shaders, const Device& device) {
  std::vector<std::vector<VkDescriptorSetLayoutBinding>> sets;
  for (const Binding& binding : shaders.map.bindings) {
    sets.resize(binding.set + 1);
    sets.back().push_back({binding.number, binding.type,
                           static_cast<uint32_t>(binding.views.size()), shaders.stage_bit});
    if (binding.views.size() > 1) check_array(device.features, binding.type);
  }
  std::vector<VkDescriptorSetLayout> handles;
  for (const auto& set : sets) {
    shaders.set_layouts.push_back(
        device.make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                    {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0,
                     static_cast<uint32_t>(set.size()), set.data()}));
    handles.push_back(shaders.set_layouts.back().get());
  }
  const VkPushConstantRange pushed{shaders.stage_bit, 0,
                                   static_cast<uint32_t>(shaders.map.push_constants.size())};
  shaders.layout = device.make(
      vkCreatePipelineLayout, vkDestroyPipelineLayout,
      {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0,
       static_cast<uint32_t>(handles.size()), handles.data(), pushed.size != 0 ? 1U : 0U, &pushed});
}

}  // namespace

Shaders::Shaders(const Device& device, Translator& translator, VkRenderPass pass,
                 const Pipeline& pipeline, const std::vector<View>& views,
                 const std::vector<BindingRule>& rules)
    : stage_bit(kStageBits[pipeline.stage]),
      bind_point(pipeline.stage == kCompute ? VK_PIPELINE_BIND_POINT_COMPUTE
                                            : VK_PIPELINE_BIND_POINT_GRAPHICS) {
  std::array<std::string, kStages> entry_points;
  std::vector<Unique<VkShaderModule>> modules;
  Stages stages;
  for (uint32_t stage = 0; stage < kStages; ++stage) {
    if (pipeline.shaders[stage].empty()) continue;
    const bool is_tested = stage == pipeline.stage;
    const Translation& translation = translator.translate(pipeline, stage);
    const Words spirv = fitted_to(
        device.features, translation.spirv, kStageBits[stage],
        {is_tested && pipeline.has_float_arithmetic != 0, pipeline.is_free_of_denormals == 0});
    const Reflection module(spirv);
    BindingMap own = map_bindings(module, is_tested ? views : std::vector<View>{}, rules);
    if (is_tested) std::tie(map, remarks) = std::pair(std::move(own), translation.remarks);
    entry_points[stage] = module.entry_point;
    modules.push_back(device.make(
        vkCreateShaderModule, vkDestroyShaderModule,
        {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, 4 * spirv.size(), spirv.data()},
        Fault::refused));
    stages.push_back({VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                      kStageBits[stage], modules.back().get(), entry_points[stage].c_str()});
  }
  check_limits(device.properties.limits, map);
  create_layouts(*this, device);

  VkPipeline made = VK_NULL_HANDLE;
  if (pipeline.stage == kCompute) {
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr,
                                           0, stages[0], layout.get()};
    require(vkCreateComputePipelines(device.api, VK_NULL_HANDLE, 1, &info, nullptr, &made),
            "vkCreateComputePipelines", Fault::refused);
  } else {
    require(create_graphics(device, pipeline, stages, layout.get(), pass, made),
            "vkCreateGraphicsPipelines", Fault::refused);
  }
  state = device.own(made, vkDestroyPipeline);
}

}  // namespace dxatom::runner::vulkan
