#include "fuzz/driver/input_sets.h"

namespace dxatom {
namespace {

using protocol::Counter, protocol::Dimension, protocol::ViewKind;

Dimension dimension_of(Layout layout) {
  switch (layout) {
    case Layout::structured: return Dimension::structured;
    case Layout::buffer: return Dimension::buffer;
    case Layout::texture1d: return Dimension::texture1d;
    case Layout::texture1darray: return Dimension::texture1darray;
    case Layout::texture2d: return Dimension::texture2d;
    case Layout::texture2darray: return Dimension::texture2darray;
    case Layout::texture3d: return Dimension::texture3d;
    case Layout::raw:
    case Layout::constants: break;
  }
  return Dimension::raw;
}

uint32_t dxgi_format_of(const Resource& resource) {
  constexpr uint32_t kUnknown = 0, kR32Typeless = 39;
  if (is_typed(resource.layout)) return static_cast<uint32_t>(resource.format);
  return resource.layout == Layout::raw ? kR32Typeless : kUnknown;
}

void place_in_range(protocol::View& sent, Slot slot, const dxbc::Declarations& declared) {
  for (const auto& [name, range] : declared.ranges) {
    const Slot first = range.first.slot;
    if (first.kind != slot.kind || first.space != slot.space || !range.holds(slot.number)) continue;
    sent.range = name.number;
    sent.range_index = slot.number - first.number;
    sent.range_size = range.is_endless() ? 0 : range.last - first.number + 1;
  }
}

void describe_part(protocol::View& sent, const View& view) {
  const Binding& binding = *view.binding;
  const Layout layout = view.resource.layout;
  std::ranges::copy(binding.size, sent.size.begin());
  sent.mips = binding.mips;
  sent.mip = binding.mip;
  sent.first_slice = binding.first_slice;
  if (layout == Layout::texture1darray || address_components(layout) == 3)
    sent.viewed_slices = view.size().back();
}

/// In a case, a texel that is narrower than a word has one to itself. A device packs them.
void append_packed(protocol::Words& packed, std::span<const uint32_t> texels, uint32_t bytes) {
  for (size_t i = 0; i < texels.size(); ++i) {
    const size_t shift = 8 * (i * bytes % 4);
    if (shift == 0) packed.push_back(0);
    packed.back() |= texels[i] << shift;
  }
}

std::vector<ObservedWord> unpacked(const uint32_t* packed, size_t count, uint32_t bytes) {
  std::vector<ObservedWord> texels(count);
  for (size_t i = 0; i < count; ++i)
    texels[i] = packed[i * bytes / 4] >> 8 * (i * bytes % 4) & ((1U << 8 * bytes) - 1);
  return texels;
}

void add(protocol::InputSet& set, const View& view, const dxbc::Declarations& declared) {
  const Resource& resource = view.resource;
  const Binding& binding = *view.binding;
  const ViewKind kind = resource.is_uav()                     ? ViewKind::uav
                        : resource.slot.kind == SlotKind::srv ? ViewKind::resource
                                                              : ViewKind::constants;
  const uint32_t stride =
      is_typed(resource.layout) ? info(resource.format).bits() / 8 : 4 * resource.element_words;
  // Constants cannot be bound from an offset everywhere, and nothing sees past their view.
  std::span<const uint32_t> words = binding.data;
  if (kind == ViewKind::constants) words = words.subspan(view.first_word, view.words());
  const size_t before = set.words.size();
  if (stride < 4) {
    append_packed(set.words, words, stride);
  } else {
    set.words.insert(set.words.end(), words.begin(), words.end());
  }
  protocol::View sent{
      .kind = kind,
      .slot = resource.slot.number,
      .space = resource.slot.space,
      .range = resource.slot.number,
      .dimension = dimension_of(resource.layout),
      .format = dxgi_format_of(resource),
      .stride = stride,
      .words = static_cast<uint32_t>(set.words.size() - before),
      .first_element = kind == ViewKind::constants ? 0 : binding.first_element,
      .elements = view.words() / resource.element_words,
      .size = {view.extent[0] / resource.element_words, view.extent[1], view.extent[2]},
      .counter = !view.has_counter() ? Counter::none
                 : view.is_append()  ? Counter::append
                                     : Counter::ordered,
      .is_counted = resource.counted};
  if (declared.has_ranges) place_in_range(sent, resource.slot, declared);
  if (is_texture(resource.layout) && view.is_partial()) describe_part(sent, view);
  if (resource.layout == Layout::texture1darray) std::swap(sent.size[1], sent.size[2]);
  set.views.push_back(sent);
  if (view.has_counter()) set.words.push_back(binding.counter.value_or(0));
}

ObservedResource observed(const Case& test_case, const protocol::View& view,
                          const uint32_t* words) {
  ObservedResource resource{{SlotKind::uav, view.slot, view.space}, {words, words + view.words}};
  if (view.counter != Counter::none) resource.counter = words[view.words];
  for (const Binding& binding : test_case.bindings) {
    if (view.stride < 4 && binding.slot == resource.slot)
      resource.data = unpacked(words, binding.data.size(), view.stride);
  }
  return resource;
}

}  // namespace

protocol::InputSet input_set_of(const Case& test_case, const dxbc::Declarations& declared,
                                const TestPipeline& pipeline) {
  protocol::InputSet set;
  for (const View& view : views_of(test_case, declared)) {
    if (view.binding != nullptr) add(set, view, declared);
  }
  for (const auto& [x, y, z] : test_case.launches) {
    if (x == 0 || y == 0 || z == 0) continue;
    const Stage stage = test_case.program.stage;
    set.launches.push_back(may_repeat_invocations(stage)
                               ? Extent{1, 1, x * pipeline.vertices}
                               : Extent{x, y, stage == Stage::pixel ? pipeline.vertices : z});
  }
  return set;
}

void observe(std::span<const Case> cases, const std::vector<protocol::InputSet>& sets,
             const protocol::Words& result, std::vector<Observation>& observations) {
  if (result.size() != result_words(sets))
    throw TargetError(Fault::garbled, "the runner's result has the wrong size");

  const uint32_t* words = result.data();
  for (size_t i = 0; i < sets.size(); ++i) {
    Observation& observation = observations.emplace_back();
    for (const protocol::View& view : sets[i].views) {
      if (view.kind != ViewKind::uav) continue;
      observation.push_back(observed(cases[i], view, words));
      words += view.sent_words();
    }
  }
}

}  // namespace dxatom
