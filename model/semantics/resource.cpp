#include "model/semantics/resource.h"

#include "model/limits.h"

namespace dxatom {

std::string Slot::name() const {
  std::string text(prefix_of(kind));
  text += std::to_string(number);
  if (space != 0) text += "_space" + std::to_string(space);
  return text;
}

std::vector<Resource> atomic_resources() {
  using enum Layout;
  std::vector<Resource> resources;
  for (const Layout layout :
       {raw, structured, buffer, texture1d, texture1darray, texture2d, texture2darray, texture3d}) {
    resources.push_back({{SlotKind::uav}, layout});
  }
  for (const Layout layout : {raw, structured}) resources.push_back({{SlotKind::shared}, layout});
  return resources;
}

std::string Resource::kind() const {
  const std::string prefix = is_shared() ? "shared_" : "";
  switch (layout) {
    case Layout::buffer: return "buffer";
    case Layout::texture1d: return "texture1d";
    case Layout::texture2d: return "texture2d";
    case Layout::texture3d: return "texture3d";
    case Layout::texture1darray: return "texture1darray";
    case Layout::texture2darray: return "texture2darray";
    case Layout::raw: return prefix + "raw";
    case Layout::structured: return prefix + "structured";
    case Layout::constants: break;
  }
  return "constants";
}

std::string Resource::label(std::string_view part) const {
  return slot.name().append(part) + (name.empty() ? "" : " (" + name + ')');
}

uint32_t texture_limit(Layout layout, size_t axis) {
  const bool is_layer =
      axis == 2 || layout == Layout::texture3d || (axis == 1 && layout == Layout::texture1darray);
  return is_layer ? limits::kTextureLayers : limits::kTextureSide;
}

}  // namespace dxatom
