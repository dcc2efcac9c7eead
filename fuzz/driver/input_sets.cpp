#include "fuzz/driver/input_sets.h"

namespace dxatom {
namespace {

using protocol::Counter;
using protocol::Shape;
using protocol::Use;

Shape shape_of(Layout layout) {
  switch (layout) {
    case Layout::structured: return Shape::structured;
    case Layout::buffer: return Shape::buffer;
    case Layout::texture1d: return Shape::texture1d;
    case Layout::texture1darray: return Shape::texture1darray;
    case Layout::texture2d: return Shape::texture2d;
    case Layout::texture2darray: return Shape::texture2darray;
    case Layout::texture3d: return Shape::texture3d;
    default: return Shape::raw;
  }
}

uint32_t dxgi_format_of(const Resource& memory) {
  constexpr uint32_t kUnknown = 0, kR32Typeless = 39;
  if (is_typed(memory.layout)) return static_cast<uint32_t>(memory.format);
  return memory.layout == Layout::raw ? kR32Typeless : kUnknown;
}

uint32_t range_of(const Resource& memory, const dxbc::Declarations& declared) {
  for (const auto& [name, range] : declared.ranges) {
    if (range.first.slot == memory.slot) return name.number;
  }
  return memory.slot.number;
}

/// In a case, a texel that is narrower than a word has one to itself. A device packs them.
void append_packed(protocol::Words& packed, std::span<const uint32_t> texels, uint32_t bytes) {
  for (size_t i = 0; i < texels.size(); ++i) {
    const size_t shift = 8 * (i * bytes % 4);
    if (shift == 0) packed.push_back(0);
    packed.back() |= texels[i] << shift;
  }
}

std::vector<std::optional<uint32_t>> unpacked(const uint32_t* packed, size_t count,
                                              uint32_t bytes) {
  std::vector<std::optional<uint32_t>> texels(count);
  for (size_t i = 0; i < count; ++i)
    texels[i] = packed[i * bytes / 4] >> 8 * (i * bytes % 4) & ((1U << 8 * bytes) - 1);
  return texels;
}

void add(protocol::Set& set, const View& view, const dxbc::Declarations& declared) {
  const Resource& memory = view.resource;
  const Binding& binding = *view.binding;
  const Use use = memory.is_uav()                     ? Use::uav
                  : memory.slot.kind == SlotKind::srv ? Use::resource
                                                      : Use::constants;
  const uint32_t stride =
      is_typed(memory.layout) ? info(memory.format).bits() / 8 : 4 * memory.element_words;
  // Constants cannot be bound from an offset everywhere, and nothing sees past their view.
  std::span<const uint32_t> words = binding.data;
  if (use == Use::constants) words = words.subspan(view.first_word, view.words());
  const size_t before = set.words.size();
  if (stride < 4) {
    append_packed(set.words, words, stride);
  } else {
    set.words.insert(set.words.end(), words.begin(), words.end());
  }
  Extent size{view.extent[0] / memory.element_words, view.extent[1], view.extent[2]};
  if (memory.layout == Layout::texture1darray) std::swap(size[1], size[2]);
  set.views.push_back(
      {.use = use,
       .slot = memory.slot.number,
       .space = memory.slot.space,
       .range = declared.has_ranges ? range_of(memory, declared) : memory.slot.number,
       .shape = shape_of(memory.layout),
       .format = dxgi_format_of(memory),
       .stride = stride,
       .words = static_cast<uint32_t>(set.words.size() - before),
       .first_element = use == Use::constants ? 0 : binding.first_element,
       .elements = view.words() / memory.element_words,
       .size = size,
       .counter = !view.has_counter() ? Counter::none
                  : binding.append    ? Counter::append
                                      : Counter::ordered});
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

protocol::Set set_of(const Case& test_case, const dxbc::Declarations& declared,
                     const Harness& harness) {
  protocol::Set set;
  for (const View& view : views_of(test_case, declared)) {
    if (view.binding != nullptr) add(set, view, declared);
  }
  for (const auto& [x, y, z] : test_case.launches) {
    if (x == 0 || y == 0 || z == 0) continue;
    switch (test_case.program.stage) {
      case Stage::compute: set.launches.push_back({x, y, z}); break;
      case Stage::pixel: set.launches.push_back({x, y, harness.vertices}); break;
      default: set.launches.push_back({1, 1, x * harness.vertices});
    }
  }
  return set;
}

void observe(std::span<const Case> cases, const std::vector<protocol::Set>& sets,
             const protocol::Words& result, std::vector<Observation>& observations) {
  if (result.size() != result_words(sets))
    throw TargetError(Fault::garbled, "the runner's result has the wrong size");

  const uint32_t* words = result.data();
  for (size_t i = 0; i < sets.size(); ++i) {
    Observation& observation = observations.emplace_back();
    for (const protocol::View& view : sets[i].views) {
      if (view.use != Use::uav) continue;
      observation.push_back(observed(cases[i], view, words));
      words += view.sent_words();
    }
  }
}

}  // namespace dxatom
