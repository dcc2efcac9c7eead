// The appendix "Vulkan Environment for SPIR-V" of the Vulkan specification.

#include "fuzz/runners/vulkan/capabilities.h"

#include <spirv_cross_c.h>

#include <map>
#include <span>

namespace dxatom::runner::vulkan {
namespace {

using SpirvInstruction = std::span<const uint32_t>;
using Feature = std::pair<VkBool32, const char*>;  // whether the device has it, and its name

constexpr size_t kHeaderWords = 5;

SpvOp opcode_of(SpirvInstruction each) { return static_cast<SpvOp>(each[0] & SpvOpCodeMask); }

std::vector<SpirvInstruction> instructions_of(const Words& spirv) {
  std::vector<SpirvInstruction> all;
  for (size_t at = kHeaderWords; at < spirv.size(); at += all.back().size())
    all.emplace_back(&spirv[at], spirv[at] >> SpvWordCountShift);
  return all;
}

#define FEATURE(owner, name) Feature((owner).name, #name)

std::map<uint32_t, Feature> features_by_capability(const DeviceFeatures& device,
                                                   VkShaderStageFlags stage) {
  const VkPhysicalDeviceFeatures& v10 = device.all.features;
  const VkPhysicalDeviceVulkan11Features& v11 = device.v11;
  const VkPhysicalDeviceVulkan12Features& v12 = device.v12;
  const auto extension = [&](const char* name) { return Feature(device.enables(name), name); };
  std::map<uint32_t, Feature> features{
      {SpvCapabilityGeometry, FEATURE(v10, geometryShader)},
      {SpvCapabilityTessellation, FEATURE(v10, tessellationShader)},
      {SpvCapabilityGeometryPointSize, FEATURE(v10, shaderTessellationAndGeometryPointSize)},
      {SpvCapabilityTessellationPointSize, FEATURE(v10, shaderTessellationAndGeometryPointSize)},
      {SpvCapabilityFloat64, FEATURE(v10, shaderFloat64)},
      {SpvCapabilityFloat16, FEATURE(v12, shaderFloat16)},
      {SpvCapabilityInt64, FEATURE(v10, shaderInt64)},
      {SpvCapabilityInt16, FEATURE(v10, shaderInt16)},
      {SpvCapabilityInt8, FEATURE(v12, shaderInt8)},
      {SpvCapabilityInt64Atomics, FEATURE(v12, shaderBufferInt64Atomics)},
      {SpvCapabilityClipDistance, FEATURE(v10, shaderClipDistance)},
      {SpvCapabilityCullDistance, FEATURE(v10, shaderCullDistance)},
      {SpvCapabilityMultiViewport, FEATURE(v10, multiViewport)},
      {SpvCapabilityShaderLayer, FEATURE(v12, shaderOutputLayer)},
      {SpvCapabilityShaderViewportIndex, FEATURE(v12, shaderOutputViewportIndex)},
      {SpvCapabilityShaderViewportIndexLayerEXT,
       extension(VK_EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION_NAME)},
      {SpvCapabilityStencilExportEXT, extension(VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME)},
      {SpvCapabilityFragmentShaderPixelInterlockEXT,
       FEATURE(device.interlock, fragmentShaderPixelInterlock)},
      {SpvCapabilityFragmentShaderSampleInterlockEXT,
       FEATURE(device.interlock, fragmentShaderSampleInterlock)},
      {SpvCapabilitySampleRateShading, FEATURE(v10, sampleRateShading)},
      {SpvCapabilityInterpolationFunction, FEATURE(v10, sampleRateShading)},
      {SpvCapabilityDrawParameters, {device.has_draw_parameters(), "shaderDrawParameters"}},
      {SpvCapabilityDemoteToHelperInvocation,
       {device.has_demote(), "shaderDemoteToHelperInvocation"}},
      {SpvCapabilityImageGatherExtended, FEATURE(v10, shaderImageGatherExtended)},
      {SpvCapabilityImageCubeArray, FEATURE(v10, imageCubeArray)},
      {SpvCapabilitySampledCubeArray, FEATURE(v10, imageCubeArray)},
      {SpvCapabilityMinLod, FEATURE(v10, shaderResourceMinLod)},
      {SpvCapabilitySparseResidency, FEATURE(v10, shaderResourceResidency)},
      {SpvCapabilityStorageImageReadWithoutFormat,
       FEATURE(v10, shaderStorageImageReadWithoutFormat)},
      {SpvCapabilityStorageImageWriteWithoutFormat,
       FEATURE(v10, shaderStorageImageWriteWithoutFormat)},
      {SpvCapabilityStorageBuffer16BitAccess, FEATURE(v11, storageBuffer16BitAccess)},
      {SpvCapabilityStoragePushConstant16, FEATURE(v11, storagePushConstant16)},
      {SpvCapabilityVariablePointers, FEATURE(v11, variablePointers)},
      {SpvCapabilityVariablePointersStorageBuffer, FEATURE(v11, variablePointersStorageBuffer)},
      {SpvCapabilityVulkanMemoryModel, FEATURE(v12, vulkanMemoryModel)},
      {SpvCapabilityVulkanMemoryModelDeviceScope, FEATURE(v12, vulkanMemoryModelDeviceScope)},
      {SpvCapabilityPhysicalStorageBufferAddresses, FEATURE(v12, bufferDeviceAddress)},
      {SpvCapabilityRuntimeDescriptorArray, FEATURE(v12, runtimeDescriptorArray)},
      {SpvCapabilityShaderNonUniform, FEATURE(v12, descriptorIndexing)},
      {SpvCapabilityUniformBufferArrayDynamicIndexing,
       FEATURE(v10, shaderUniformBufferArrayDynamicIndexing)},
      {SpvCapabilitySampledImageArrayDynamicIndexing,
       FEATURE(v10, shaderSampledImageArrayDynamicIndexing)},
      {SpvCapabilityStorageBufferArrayDynamicIndexing,
       FEATURE(v10, shaderStorageBufferArrayDynamicIndexing)},
      {SpvCapabilityStorageImageArrayDynamicIndexing,
       FEATURE(v10, shaderStorageImageArrayDynamicIndexing)},
      {SpvCapabilityUniformTexelBufferArrayDynamicIndexing,
       FEATURE(v12, shaderUniformTexelBufferArrayDynamicIndexing)},
      {SpvCapabilityStorageTexelBufferArrayDynamicIndexing,
       FEATURE(v12, shaderStorageTexelBufferArrayDynamicIndexing)},
      {SpvCapabilityUniformBufferArrayNonUniformIndexing,
       FEATURE(v12, shaderUniformBufferArrayNonUniformIndexing)},
      {SpvCapabilitySampledImageArrayNonUniformIndexing,
       FEATURE(v12, shaderSampledImageArrayNonUniformIndexing)},
      {SpvCapabilityStorageBufferArrayNonUniformIndexing,
       FEATURE(v12, shaderStorageBufferArrayNonUniformIndexing)},
      {SpvCapabilityStorageImageArrayNonUniformIndexing,
       FEATURE(v12, shaderStorageImageArrayNonUniformIndexing)},
      {SpvCapabilityUniformTexelBufferArrayNonUniformIndexing,
       FEATURE(v12, shaderUniformTexelBufferArrayNonUniformIndexing)},
      {SpvCapabilityStorageTexelBufferArrayNonUniformIndexing,
       FEATURE(v12, shaderStorageTexelBufferArrayNonUniformIndexing)}};
  for (const uint32_t always :
       {SpvCapabilityMatrix, SpvCapabilityShader, SpvCapabilitySampled1D, SpvCapabilityImage1D,
        SpvCapabilitySampledBuffer, SpvCapabilityImageBuffer, SpvCapabilityImageQuery,
        SpvCapabilityDerivativeControl, SpvCapabilityStorageImageExtendedFormats})
    features[always] = {VK_TRUE, "Vulkan 1.0"};
  // These eight capabilities are in the order of VkSubgroupFeatureFlagBits.
  const VkFlags operations =
      (device.subgroups.supportedStages & stage) != 0 ? device.subgroups.supportedOperations : 0;
  for (uint32_t bit = 0; bit < 8; ++bit)
    features[SpvCapabilityGroupNonUniform + bit] = {operations >> bit & 1,
                                                    "subgroup operations that this stage lacks"};
  return features;
}

/// `mode` counts from DenormPreserve, as both the execution modes and their capabilities do.
Feature float_control(const VkPhysicalDeviceFloatControlsProperties& has, uint32_t mode,
                      uint32_t bits) {
#define WIDTHS(name) \
  { FEATURE(has, name##16), FEATURE(has, name##32), FEATURE(has, name##64) }
  const Feature controls[][3]{
      WIDTHS(shaderDenormPreserveFloat), WIDTHS(shaderDenormFlushToZeroFloat),
      WIDTHS(shaderSignedZeroInfNanPreserveFloat), WIDTHS(shaderRoundingModeRTEFloat),
      WIDTHS(shaderRoundingModeRTZFloat)};
#undef WIDTHS
  return controls[mode][std::min(bits / 32, 2U)];
}

#undef FEATURE

constexpr uint32_t kFloatControls = 5;

void require_extension(const DeviceFeatures& device, const std::string& name) {
  static const std::map<std::string_view, uint32_t> kCoreSince{
      {"SPV_KHR_16bit_storage", VK_API_VERSION_1_1},
      {"SPV_KHR_shader_draw_parameters", VK_API_VERSION_1_1},
      {"SPV_KHR_storage_buffer_storage_class", VK_API_VERSION_1_1},
      {"SPV_KHR_variable_pointers", VK_API_VERSION_1_1},
      {"SPV_EXT_descriptor_indexing", VK_API_VERSION_1_2},
      {"SPV_EXT_shader_viewport_index_layer", VK_API_VERSION_1_2},
      {"SPV_KHR_float_controls", VK_API_VERSION_1_2},
      {"SPV_KHR_physical_storage_buffer", VK_API_VERSION_1_2},
      {"SPV_KHR_vulkan_memory_model", VK_API_VERSION_1_2},
      {"SPV_EXT_demote_to_helper_invocation", VK_API_VERSION_1_3},
      {"SPV_KHR_non_semantic_info", VK_API_VERSION_1_3},
      {"SPV_KHR_terminate_invocation", VK_API_VERSION_1_3}};
  const auto core = kCoreSince.find(name);
  const bool has_twin = name.starts_with("SPV_") && device.enables("VK_" + name.substr(4));
  require_feature(has_twin || (core != kCoreSince.end() && core->second <= device.version), name);
}

}  // namespace

void require_feature(bool present, const std::string& name) {
  if (!present) throw TargetError(Fault::unsupported, "the translated shader needs " + name);
}

// A translator that is run alone cannot ask the device, so dxbc-spirv declares float controls in
// every module. To leave out one that the job does not depend on changes nothing.
Words fitted_to(const DeviceFeatures& device, const Words& spirv, VkShaderStageFlags stage,
                FloatUse floats) {
  const std::map<uint32_t, Feature> features = features_by_capability(device, stage);
  const auto is_kept = [&](SpirvInstruction each) {
    if (opcode_of(each) == SpvOpExtension)
      require_extension(device, reinterpret_cast<const char*>(&each[1]));
    if (opcode_of(each) == SpvOpExecutionModeId && each[2] == SpvExecutionModeLocalSizeId)
      require_feature(device.v13.maintenance4 == VK_TRUE, "maintenance4");
    if (opcode_of(each) == SpvOpExecutionMode &&
        each[2] - SpvExecutionModeDenormPreserve < kFloatControls) {
      const uint32_t mode = each[2] - SpvExecutionModeDenormPreserve;
      const auto [present, name] = float_control(device.floats, mode, each[3]);
      const bool is_for_denormals = each[2] <= SpvExecutionModeDenormFlushToZero;
      const bool matters = floats.has_arithmetic && (floats.has_denormals || !is_for_denormals);
      require_feature(present == VK_TRUE || !matters, name);
      return present == VK_TRUE;
    }
    if (opcode_of(each) != SpvOpCapability) return true;
    if (const uint32_t mode = each[1] - SpvCapabilityDenormPreserve; mode < kFloatControls) {
      return std::ranges::any_of(std::array{16U, 32U, 64U}, [&](uint32_t bits) {
        return float_control(device.floats, mode, bits).first == VK_TRUE;
      });
    }
    const auto found = features.find(each[1]);
    require_feature(found != features.end(),
                    "capability " + std::to_string(each[1]) + ", which the runner does not enable");
    require_feature(found->second.first == VK_TRUE, found->second.second);
    return true;
  };
  Words fitted(spirv.begin(), spirv.begin() + kHeaderWords);
  for (const SpirvInstruction each : instructions_of(spirv)) {
    if (is_kept(each)) fitted.insert(fitted.end(), each.begin(), each.end());
  }
  return fitted;
}

}  // namespace dxatom::runner::vulkan
