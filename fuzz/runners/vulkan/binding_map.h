#pragma once

#include <optional>

#include "fuzz/runners/vulkan/reflection.h"

namespace dxatom::runner::vulkan {

struct Binding {
  uint32_t set;
  uint32_t number;
  VkDescriptorType type;
  Range views;              // of each descriptor; a sampler's mean nothing
  bool is_counter = false;  // of those views

  bool operator==(const Binding&) const = default;
};

/// A push constant that is the address of a view's counter.
struct CounterAddress {
  uint32_t offset;
  size_t view;
};

/// What each variable of a module holds.
struct BindingMap {
  std::vector<Binding> bindings;  // in order
  std::string push_constants;     // their bytes, but for the addresses
  std::vector<CounterAddress> addresses;
};

/// Goes by the user's rules, and else by the names that known translators give. It never guesses:
/// a variable that those leave open is the fault `set_up`.
BindingMap map_bindings(const Reflection& module, const std::vector<View>& views,
                        const std::vector<BindingRule>& rules);

}  // namespace dxatom::runner::vulkan
