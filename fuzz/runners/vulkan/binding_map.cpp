#include "fuzz/runners/vulkan/module.h"

#include <spirv_cross_c.h>

#include <algorithm>
#include <span>

namespace dxatom::runner::vulkan {
namespace {

[[noreturn]] void fail_module(const std::string& what) {
  throw TargetError(Fault::translator, "the translator's module " + what);
}

class Reflection {
 public:
  explicit Reflection(const Words& spirv) {
    spvc_context context = nullptr;
    if (spvc_context_create(&context) != SPVC_SUCCESS) throw std::bad_alloc();
    context_.reset(context);
    spvc_parsed_ir parsed = nullptr;
    check(spvc_context_parse_spirv(context, spirv.data(), spirv.size(), &parsed));
    check(spvc_context_create_compiler(context, SPVC_BACKEND_NONE, parsed,
                                       SPVC_CAPTURE_MODE_TAKE_OWNERSHIP, &compiler_));
    check(spvc_compiler_create_shader_resources(compiler_, &resources_));
  }

  [[nodiscard]] std::string entry_point() const {
    const spvc_entry_point* all = nullptr;
    size_t count = 0;
    check(spvc_compiler_get_entry_points(compiler_, &all, &count));
    if (count != 1) fail_module("has " + std::to_string(count) + " entry points");
    return all->name;
  }

  [[nodiscard]] std::span<const SpvCapability> capabilities() const {
    const SpvCapability* all = nullptr;
    size_t count = 0;
    check(spvc_compiler_get_declared_capabilities(compiler_, &all, &count));
    return {all, count};
  }

  /// In the order of their bindings.
  [[nodiscard]] std::vector<Binding> variables() const {
    if (!list(SPVC_RESOURCE_TYPE_PUSH_CONSTANT).empty())
      fail_module("has push constants, which no case fills");
    std::vector<Binding> all;
    const auto add = [&](spvc_resource_type kind, VkDescriptorType type,
                         std::optional<VkDescriptorType> for_texels = {}) {
      for (const spvc_reflected_resource& each : list(kind)) {
        const spvc_type handle = spvc_compiler_get_type_handle(compiler_, each.type_id);
        const std::string name = spvc_compiler_get_name(compiler_, each.id);
        if (spvc_type_get_num_array_dimensions(handle) != 0)
          fail_module("makes " + name + " an array of descriptors");
        const bool has_texels = for_texels && spvc_type_get_image_dimension(handle) == SpvDimBuffer;
        all.push_back({spvc_compiler_get_decoration(compiler_, each.id, SpvDecorationDescriptorSet),
                       spvc_compiler_get_decoration(compiler_, each.id, SpvDecorationBinding),
                       has_texels ? *for_texels : type, name});
      }
    };
    add(SPVC_RESOURCE_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
    add(SPVC_RESOURCE_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
    add(SPVC_RESOURCE_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
        VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
    add(SPVC_RESOURCE_TYPE_SEPARATE_IMAGE, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
        VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
    add(SPVC_RESOURCE_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
    add(SPVC_RESOURCE_TYPE_SEPARATE_SAMPLERS, VK_DESCRIPTOR_TYPE_SAMPLER);
    std::ranges::sort(all, {},
                      [](const Binding& each) { return std::pair(each.set, each.number); });
    return all;
  }

 private:
  void check(spvc_result result) const {
    if (result != SPVC_SUCCESS)
      fail_module(std::string("cannot be read: ") +
                  spvc_context_get_last_error_string(context_.get()));
  }

  [[nodiscard]] std::span<const spvc_reflected_resource> list(spvc_resource_type kind) const {
    const spvc_reflected_resource* all = nullptr;
    size_t count = 0;
    check(spvc_resources_get_resource_list_for_type(resources_, kind, &all, &count));
    return {all, count};
  }

  std::unique_ptr<spvc_context_s, void (*)(spvc_context)> context_{nullptr, spvc_context_destroy};
  spvc_compiler compiler_ = nullptr;
  spvc_resources resources_ = nullptr;
};

/// Throws if a capability needs a feature that the device lacks.
void require_feature(const Device& device, SpvCapability capability) {
  const VkPhysicalDeviceFeatures& has = device.features;
  const std::tuple<SpvCapability, VkBool32, std::string> features[]{
      {SpvCapabilityGeometry, has.geometryShader, "geometryShader"},
      {SpvCapabilityTessellation, has.tessellationShader, "tessellationShader"},
      {SpvCapabilityFloat64, has.shaderFloat64, "shaderFloat64"},
      {SpvCapabilityInt64, has.shaderInt64, "shaderInt64"},
      {SpvCapabilityInt16, has.shaderInt16, "shaderInt16"},
      {SpvCapabilityClipDistance, has.shaderClipDistance, "shaderClipDistance"},
      {SpvCapabilityCullDistance, has.shaderCullDistance, "shaderCullDistance"},
      {SpvCapabilityMultiViewport, has.multiViewport, "multiViewport"},
      {SpvCapabilityImageGatherExtended, has.shaderImageGatherExtended,
       "shaderImageGatherExtended"},
      {SpvCapabilitySampleRateShading, has.sampleRateShading, "sampleRateShading"},
      {SpvCapabilityInterpolationFunction, has.sampleRateShading, "sampleRateShading"},
      {SpvCapabilityStorageImageReadWithoutFormat, has.shaderStorageImageReadWithoutFormat,
       "shaderStorageImageReadWithoutFormat"},
      {SpvCapabilityStorageImageWriteWithoutFormat, has.shaderStorageImageWriteWithoutFormat,
       "shaderStorageImageWriteWithoutFormat"},
      {SpvCapabilityDrawParameters, device.has_draw_parameters, "shaderDrawParameters"},
      {SpvCapabilityDemoteToHelperInvocation, device.has_demote, "shaderDemoteToHelperInvocation"}};
  for (const auto& [needed_by, present, name] : features) {
    if (needed_by == capability && present == VK_FALSE)
      throw TargetError(Fault::unsupported, "the translated shader needs " + name);
  }
}

std::string register_of(const View& view) {
  return (view.kind == ViewKind::uav        ? "u"
          : view.kind == ViewKind::resource ? "t"
                                            : "cb") +
         std::to_string(view.range);
}

bool can_hold(VkDescriptorType type, const View& view) {
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)
    return view.is_texture() && view.kind == ViewKind::uav;
  if (type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
    return view.is_texture() && view.kind == ViewKind::resource;
  return !view.is_texture();
}

}  // namespace

Module::Module(const Device& device, const Words& spirv, const std::vector<View>& views) {
  const Reflection reflection(spirv);
  entry_point = reflection.entry_point();
  for (const SpvCapability each : reflection.capabilities()) require_feature(device, each);
  for (Binding& binding : reflection.variables()) {
    const std::string& name = binding.name;
    if (!bindings.empty() && bindings.back().set == binding.set &&
        bindings.back().number == binding.number)
      fail_module("puts " + name + " on another variable's binding");
    if (binding.type != VK_DESCRIPTOR_TYPE_SAMPLER) {
      const std::string slot = name.substr(0, name.find('_'));
      const auto view = std::ranges::find(views, slot, register_of);
      if (view == views.end())
        fail_module("has a variable '" + name +
                    "' that is not named after a register, as u0 and cb1_0 are");
      binding.view = view - views.begin();
      // Later versions of vkd3d-shader give a counter its view's name, and the next binding.
      binding.is_counter =
          name.ends_with("_counter") || std::ranges::count(bindings, name, &Binding::name) != 0;
      if (!can_hold(binding.type, *view) || (binding.is_counter && view->counter == Counter::none))
        fail_module("has a variable '" + name + "' whose type does not fit its register");
    }
    bindings.push_back(binding);
  }
}

}  // namespace dxatom::runner::vulkan
