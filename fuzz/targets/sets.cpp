#include "fuzz/targets/sets.h"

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

uint32_t dxgi_format_of(const Memory& memory) {
  constexpr uint32_t kUnknown = 0, kR32Typeless = 39, kR32Uint = 42, kR32Sint = 43;
  if (!is_typed(memory.layout)) return memory.layout == Layout::raw ? kR32Typeless : kUnknown;
  return memory.format == Format::r32_sint ? kR32Sint : kR32Uint;
}

void add(protocol::Set& set, const View& view) {
  const Memory& memory = view.memory;
  const Binding& binding = *view.binding;
  const Use use = memory.slot.file == File::uav        ? Use::uav
                  : memory.slot.file == File::resource ? Use::resource
                                                       : Use::constants;
  // Constants cannot be bound from an offset everywhere, and nothing sees past their view.
  std::span<const uint32_t> words = binding.data;
  if (use == Use::constants) words = words.subspan(view.first_word, view.words());
  set.views.push_back({.use = use,
                       .slot = memory.slot.number,
                       .space = 0,
                       .shape = shape_of(memory.layout),
                       .format = dxgi_format_of(memory),
                       .stride = 4 * memory.element_words,
                       .words = static_cast<uint32_t>(words.size()),
                       .first_element = use == Use::constants ? 0 : binding.first_element,
                       .elements = view.words() / memory.element_words,
                       .size = memory.layout == Layout::texture1darray
                                   ? Extent{view.extent[0], 1, view.extent[1]}
                                   : view.extent,
                       .counter = !view.has_counter() ? Counter::none
                                  : binding.append    ? Counter::append
                                                      : Counter::ordered});
  set.words.insert(set.words.end(), words.begin(), words.end());
  if (view.has_counter()) set.words.push_back(binding.counter.value_or(0));
}

}  // namespace

protocol::Set set_of(const Case& subject, const Declarations& declared, const Harness& harness) {
  protocol::Set set;
  for (const View& view : views_of(subject, declared)) {
    if (view.binding != nullptr) add(set, view);
  }
  for (const auto& [x, y, z] : subject.launches) {
    if (x == 0 || y == 0 || z == 0) continue;
    switch (subject.program.stage) {
      case Stage::compute: set.launches.push_back({x, y, z}); break;
      case Stage::pixel: set.launches.push_back({x, y, harness.vertices}); break;
      default: set.launches.push_back({1, 1, x * harness.vertices});
    }
  }
  return set;
}

void observe(const std::vector<protocol::Set>& sets, const protocol::Words& result,
             std::vector<Observation>& observations) {
  if (result.size() != result_words(sets))
    throw TargetError(Fault::garbled, "the runner's result has the wrong size");

  const uint32_t* words = result.data();
  for (const protocol::Set& set : sets) {
    Observation& observation = observations.emplace_back();
    for (const protocol::View& view : set.views) {
      if (view.use != Use::uav) continue;
      observation.push_back({{File::uav, view.slot}, {words, words + view.words}});
      if (view.counter != Counter::none) observation.back().counter = words[view.words];
      words += view.sent_words();
    }
  }
}

}  // namespace dxatom
