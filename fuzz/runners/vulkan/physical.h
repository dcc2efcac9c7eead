#pragma once

#include <vulkan/vulkan.h>

#include "fuzz/runners/common/driver.h"

namespace dxatom::runner::vulkan {

/// The list that a Vulkan query gives when it is called for the count and then for the items.
template <class Item, class Query, class... Arguments>
std::vector<Item> enumerate(Query query, Arguments... arguments) {
  uint32_t count = 0;
  query(arguments..., &count, nullptr);
  std::vector<Item> items(count);
  query(arguments..., &count, items.data());
  return items;
}

bool has_extension(VkPhysicalDevice device, std::string_view name);

/// A device whose name contains `wanted`: a discrete GPU before any other, and software last. Names
/// it and its driver in `hello`.
VkPhysicalDevice choose_device(VkInstance instance, const std::string& wanted, Hello& hello);

}  // namespace dxatom::runner::vulkan
