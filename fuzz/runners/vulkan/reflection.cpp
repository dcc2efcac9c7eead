#include "fuzz/runners/vulkan/reflection.h"

#include <spirv_cross_c.h>

#include <optional>
#include <span>

namespace dxatom::runner::vulkan {
namespace {

class SpirvCross {
 public:
  explicit SpirvCross(const Words& spirv) {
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

  [[nodiscard]] std::vector<Variable> variables() const {
    std::vector<Variable> all;
    const auto add = [&](spvc_resource_type kind, VkDescriptorType type,
                         std::optional<VkDescriptorType> for_texels = {}) {
      for (const spvc_reflected_resource& each : list(kind)) {
        const spvc_type handle = spvc_compiler_get_type_handle(compiler_, each.type_id);
        const bool has_texels = for_texels && spvc_type_get_image_dimension(handle) == SpvDimBuffer;
        const bool is_array = spvc_type_get_num_array_dimensions(handle) != 0;
        const bool has_length =
            is_array && spvc_type_array_dimension_is_literal(handle, 0) == SPVC_TRUE;
        all.push_back({spvc_compiler_get_decoration(compiler_, each.id, SpvDecorationDescriptorSet),
                       spvc_compiler_get_decoration(compiler_, each.id, SpvDecorationBinding),
                       has_texels ? *for_texels : type, spvc_compiler_get_name(compiler_, each.id),
                       is_array, has_length ? spvc_type_get_array_dimension(handle, 0) : 0});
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
                      [](const Variable& each) { return std::pair(each.set, each.binding); });
    return all;
  }

  /// Those that the code reads.
  [[nodiscard]] std::vector<PushConstant> push_constants() const {
    std::vector<PushConstant> all;
    for (const spvc_reflected_resource& block : list(SPVC_RESOURCE_TYPE_PUSH_CONSTANT)) {
      const spvc_buffer_range* members = nullptr;
      size_t count = 0;
      check(spvc_compiler_get_active_buffer_ranges(compiler_, block.id, &members, &count));
      const spvc_type type = spvc_compiler_get_type_handle(compiler_, block.base_type_id);
      for (const spvc_buffer_range& member : std::span(members, count)) {
        size_t bytes = 0;
        check(spvc_compiler_get_declared_struct_member_size(compiler_, type, member.index, &bytes));
        all.push_back({spvc_compiler_get_member_name(compiler_, block.base_type_id, member.index),
                       static_cast<uint32_t>(member.offset), static_cast<uint32_t>(bytes)});
      }
    }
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

}  // namespace

void fail_module(const std::string& what) {
  throw TargetError(Fault::translator, "the translator's module " + what);
}

Reflection::Reflection(const Words& spirv) {
  const SpirvCross module(spirv);
  entry_point = module.entry_point();
  variables = module.variables();
  push_constants = module.push_constants();
}

}  // namespace dxatom::runner::vulkan
