#pragma once

#include <spirv-tools/libspirv.hpp>

#include <optional>
#include <span>
#include <string>

/// It stands alone, since the Vulkan runner uses it too.
namespace dxatom::spirv {

/// Why a module is invalid, if it is.
inline std::optional<std::string> objection_to(std::span<const uint32_t> words,
                                               spv_target_env vulkan = SPV_ENV_VULKAN_1_3,
                                               bool scalar_layout = true) {
  spvtools::SpirvTools tools(vulkan);
  std::string first_error;
  tools.SetMessageConsumer(
      [&](spv_message_level_t, const char*, const spv_position_t&, const char* message) {
        if (first_error.empty()) first_error = message;
      });
  // Names in messages cost a second pass over every module, valid or not.
  spvtools::ValidatorOptions options;
  options.SetFriendlyNames(false);
  options.SetScalarBlockLayout(scalar_layout);
  if (tools.Validate(words.data(), words.size(), options)) return std::nullopt;
  return first_error.substr(0, first_error.find_last_not_of('\n') + 1);
}

}  // namespace dxatom::spirv
