#include "model/semantics/view.h"

#include <algorithm>
#include <bit>
#include <map>

#include "model/error.h"
#include "model/limits.h"

namespace dxatom {
namespace {

Extent size_of_mip(Extent size, Layout layout, uint32_t mip) {
  for (size_t axis = 0; axis < spatial_axes(layout); ++axis)
    size[axis] = std::max(size[axis] >> mip, 1U);
  return size;
}

/// Leaves the view with the level that the binding names.
void select_mip(View& view) {
  const Binding& binding = *view.binding;
  const Resource& resource = view.resource;
  const Extent first = view.extent;
  const uint32_t longest =
      *std::max_element(first.begin(), first.begin() + spatial_axes(resource.layout));
  const auto most = static_cast<uint32_t>(std::bit_width(longest));
  if (binding.mips < 1 || binding.mips > most)
    reject("mips must be from 1 to {} at this size", most);
  if (binding.mip >= binding.mips)
    reject("mip {} is past the texture's {} mips", binding.mip, binding.mips);
  uint64_t texels = 0;
  for (uint32_t mip = 0; mip < binding.mips; ++mip) {
    const Extent size = size_of_mip(first, resource.layout, mip);
    if (mip == binding.mip) {
      view.first_word = static_cast<uint32_t>(texels * resource.element_words);
      view.extent = size;
    }
    texels += uint64_t{size[0]} * size[1] * size[2];
  }
  if (texels * resource.element_words != binding.data.size()) {
    reject("its size {} {} texels of {}, which need {} words, but its data has {}",
           binding.mips > 1 ? "and mips make" : "makes", texels, info(resource.format).name,
           texels * resource.element_words, binding.data.size());
  }
  view.extent[0] *= resource.element_words;
}

void select_slices(View& view) {
  const Binding& binding = *view.binding;
  if (binding.first_slice == 0 && !binding.slices) return;
  const Layout layout = view.resource.layout;
  const bool is_array = spatial_axes(layout) < address_components(layout);
  if (!is_array && (layout != Layout::texture3d || !view.resource.is_uav()))
    reject("first_slice and slices are for array textures, and for a u# that is a volume");
  uint32_t& slices = view.extent[address_components(layout) - 1];
  if (binding.slices == 0U) reject("a view needs at least one slice");
  if (uint64_t{binding.first_slice} + binding.slices.value_or(1) > slices)
    reject("first_slice and slices reach past the texture's {} slices", slices);
  view.first_word += binding.first_slice * (view.words() / slices);
  slices = binding.slices.value_or(slices - binding.first_slice);
}

void shape_texture(View& view) {
  const Binding& binding = *view.binding;
  const Layout layout = view.resource.layout;
  if (binding.first_element != 0 || binding.elements) {
    reject("first_element and elements are for buffers, not for a {}", view.resource.kind());
  }
  std::vector<uint32_t> size = binding.size;
  if (size.empty() && layout == Layout::texture1d && binding.mips == 1) {
    size = {static_cast<uint32_t>(binding.data.size() / view.resource.element_words)};
  }
  if (size.size() != address_components(layout)) {
    reject("a {} needs a size of {} numbers", view.resource.kind(), address_components(layout));
  }
  for (size_t axis = 0; axis < size.size(); ++axis) {
    const uint32_t most = texture_limit(layout, axis);
    if (size[axis] < 1 || size[axis] > most) {
      reject("size {} is outside the limits of 1 to {}", size[axis], most);
    }
    view.extent[axis] = size[axis];
  }
  select_mip(view);
  select_slices(view);
}

void shape_buffer(View& view) {
  const Binding& binding = *view.binding;
  const uint32_t stride = view.resource.element_words;
  if (!binding.size.empty()) reject("size is for textures only");
  if (binding.mips != 1 || binding.mip != 0 || binding.first_slice != 0 || binding.slices)
    reject("mips and slices are for textures only");
  if (binding.data.size() % stride != 0) {
    reject("{} words of data do not fit the stride of {} bytes", binding.data.size(), 4 * stride);
  }
  const uint64_t available = binding.data.size() / stride;
  if (uint64_t{binding.first_element} + binding.elements.value_or(0) > available) {
    reject("first_element and elements reach past the buffer's {} elements", available);
  }
  if (view.resource.layout == Layout::raw && binding.first_element % 4 != 0) {
    reject("a raw view starts on a 16-byte boundary, so first_element must be a multiple of 4");
  }
  const uint32_t elements =
      binding.elements.value_or(static_cast<uint32_t>(available - binding.first_element));
  view.first_word = binding.first_element * stride;
  view.extent = view.resource.layout == Layout::structured ? Extent{stride, elements, 1}
                                                           : Extent{elements * stride, 1, 1};
}

void check_format(const View& view) {
  const Binding& binding = *view.binding;
  const Resource& resource = view.resource;
  if (!is_typed(resource.layout)) {
    if (binding.format) reject("format is for typed views only");
    return;
  }
  if (binding.format.value_or(resource.default_format) != resource.format) {
    reject("the view's format must have the type that line {} declares", resource.line);
  }
  const FormatInfo& format = info(resource.format);
  if (format.bits() >= 32) return;
  const auto wide = std::find_if(binding.data.begin(), binding.data.end(),
                                 [&](uint32_t word) { return word >> format.bits() != 0; });
  if (wide != binding.data.end()) {
    reject("word {} is {:#x}, but each word holds one texel of {}, which has {} bits",
           wide - binding.data.begin(), *wide, format.name, format.bits());
  }
}

void check_atomics(const View& view) {
  const Resource& resource = view.resource;
  const Format format = resource.format;
  if (view.binding->append) {
    reject_line(resource.atomic_line, "{} is not allowed on an append view",
                resource.atomic_mnemonic);
  }
  if (is_typed(resource.layout) && format != Format::r32_uint && format != Format::r32_sint) {
    reject_line(resource.atomic_line, "{} needs the format R32_UINT or R32_SINT, not {}",
                resource.atomic_mnemonic, info(format).name);
  }
}

void check_options(const View& view) {
  const Binding& binding = *view.binding;
  const Resource& resource = view.resource;
  if (view.has_counter() && !resource.may_have_counter()) {
    reject("only a structured u# has a counter");
  }
  if (resource.layout == Layout::constants && view.words() > 4 * limits::kConstantVectors) {
    reject("a constant buffer is limited to {} vectors", limits::kConstantVectors);
  }
  if (binding.append && resource.ordered_counter) {
    reject("a view declared _opc cannot be an append view");
  }
}

View view_of(const Resource& resource, const Binding* binding) {
  View view{.resource = resource};
  if (resource.is_shared()) {
    view.extent =
        resource.layout == Layout::structured
            ? Extent{resource.element_words, resource.declared_words / resource.element_words, 1}
            : Extent{resource.declared_words, 1, 1};
    return view;
  }
  if (binding == nullptr) {
    reject_line(resource.line, "{} is declared but has no binding", resource.label());
  }
  view.binding = binding;
  within("[" + resource.slot.name() + "]", [&] {
    check_format(view);
    is_texture(resource.layout) ? shape_texture(view) : shape_buffer(view);
    check_options(view);
    if (resource.atomic_line != 0) check_atomics(view);
  });
  return view;
}

}  // namespace

void check_launches(Stage stage, std::span<const Extent> launches, const Extent& group) {
  const uint32_t most = stage == Stage::compute ? limits::kGroupsPerAxis
                        : stage == Stage::pixel ? limits::kTextureSide
                                                : limits::kThreads;
  const std::string_view key = stage == Stage::compute ? "dispatch" : "draw";
  if (launches.size() > limits::kLaunches) {
    reject("{}: a case is limited to {} launches", key, limits::kLaunches);
  }
  uint64_t threads = 0;
  for (const Extent& launch : launches) {
    for (const uint32_t count : launch) {
      if (count > most) reject("{}: {} is past the limit of {} on an axis", key, count, most);
    }
    threads += uint64_t{launch[0]} * launch[1] * launch[2] * group[0] * group[1] * group[2];
    if (threads > limits::kThreads) {
      reject("{}: a case is limited to {} threads", key, limits::kThreads);
    }
  }
}

std::vector<View> views_of(std::span<const Resource> resources, std::span<const Binding> bindings) {
  std::map<Slot, const Binding*> unused;
  for (const Binding& binding : bindings) {
    if (!unused.emplace(binding.slot, &binding).second) {
      reject("[{}]: it is bound twice", binding.slot.name());
    }
  }
  std::vector<View> views;
  views.reserve(resources.size());
  for (const Resource& resource : resources) {
    const auto binding = unused.extract(resource.slot);
    views.push_back(view_of(resource, binding ? binding.mapped() : nullptr));
  }
  if (!unused.empty())
    reject("[{0}]: the shader does not declare {0}", unused.begin()->first.name());
  return views;
}

}  // namespace dxatom
