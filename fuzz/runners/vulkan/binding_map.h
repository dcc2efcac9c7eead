#pragma once

#include <optional>

#include "fuzz/runners/vulkan/device.h"

namespace dxatom::runner::vulkan {

/// A descriptor that a module declares.
struct Binding {
  uint32_t set;
  uint32_t number;
  VkDescriptorType type;
  std::string name;            // of its variable
  std::optional<size_t> view;  // the index of what it holds; none for a sampler
  bool is_counter = false;     // of that view
};

/// What a valid SPIR-V module asks for.
struct Module {
  /// Matches variables to `views` by their names. Throws the translator's fault if that fails, and
  /// `unsupported` for a capability that the device lacks.
  Module(const Device& device, const Words& spirv, const std::vector<View>& views);

  std::string entry_point;
  std::vector<Binding> bindings;
};

}  // namespace dxatom::runner::vulkan
