#pragma once

#include "fuzz/runners/vulkan/physical.h"

namespace dxatom::runner::vulkan {

/// A descriptor, or an array of them.
struct Variable {
  uint32_t set;
  uint32_t binding;
  VkDescriptorType type;
  std::string name;
  bool is_array;
  uint32_t length;  // of an array; 0 if the module leaves that open
};

/// A member of the block of push constants.
struct PushConstant {
  std::string name;
  uint32_t offset;
  uint32_t bytes;
};

/// What a module takes from its pipeline.
struct Reflection {
  /// Throws the translator's fault.
  explicit Reflection(const Words& spirv);

  std::string entry_point;
  std::vector<Variable> variables;  // in the order of their bindings
  std::vector<PushConstant> push_constants;
};

[[noreturn]] void fail_module(const std::string& what);

}  // namespace dxatom::runner::vulkan
