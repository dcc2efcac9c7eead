#include "oracle/smt/refine/bindings.h"

#include <fmt/format.h>

#include <algorithm>

#include "model/dxbc/lower/lower.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kRangeRegisters = 8;
constexpr auto kLevel = dxbc::FeatureLevel::level_11_1;

/// The first registers of each range, and those that an instruction names.
void bind_ranges(const dxbc::Program& program, dxbc::BoundSlots& slots) {
  const dxbc::Declarations declared = validate(program, kLevel);
  for (const Resource& resource : declared.resources) slots[resource.slot];
  for (const auto& [id, range] : declared.ranges) {
    Slot slot = range.first.slot;
    const uint32_t more = std::min(range.last - slot.number, kRangeRegisters - 1);
    for (uint32_t i = 0; i <= more; ++i, ++slot.number) slots[slot];
  }
}

/// An atomic fixes the format of its view.
bool has_open_format(const Resource& view) {
  return is_typed(view.layout) && view.atomic_line == 0;
}

/// Narrow floats need conversions, which have no symbolic rule.
bool can_compare(const FormatInfo& format, const Resource& view) {
  const bool storable = format.words() != 3 || !view.is_uav();
  return format.type == info(view.default_format).type && storable &&
         (is_integer(format.type) || format.widths[0] == 32);
}

/// A load of a channel that its format lacks is lowered to a constant, and would go unnoticed.
ir::Module with_every_channel(const dxbc::Program& program, dxbc::BoundSlots slots) {
  const dxbc::Declarations declared = validate(program, kLevel, slots);
  for (const Resource& view : declared.resources) {
    if (!has_open_format(view)) continue;
    for (const FormatInfo& format : all_formats()) {
      if (format.words() == 4 && can_compare(format, view)) slots[view.slot] = format.format;
    }
  }
  return lower(program, validate(program, kLevel, slots));
}

/// The typed views whose texels are read or written, and whose format no atomic fixes.
std::map<Slot, Resource> views_of_any_format(std::span<const ir::Module> modules) {
  std::map<Slot, Resource> views;
  for (const ir::Module& module : modules) {
    for (const ir::Instruction& each : module.code) {
      const Resource* view =
          each.address() != nullptr ? &module.resources[each.address()->resource] : nullptr;
      if (view != nullptr && has_open_format(*view)) views.emplace(view->slot, *view);
    }
  }
  return views;
}

}  // namespace

OpenBindings open_bindings(const dxbc::Program& a, const dxbc::Program& b) {
  dxbc::BoundSlots slots;
  for (const dxbc::Program* program : {&a, &b}) bind_ranges(*program, slots);
  const std::array modules{with_every_channel(a, slots), with_every_channel(b, slots)};
  std::map<Slot, Resource> views = views_of_any_format(modules);

  OpenBindings open;
  for (const ir::Module& module : modules) {
    for (const Resource& view : module.resources) {
      if (view.atomic_line != 0 && views.erase(view.slot) != 0)
        open.assumptions.push_back(
            fmt::format("{} is {}, as only one of the shaders needs it to be", view.slot.name(),
                        info(view.format).name));
    }
  }
  for (const auto& [slot, view] : views) {
    if (!is_integer(info(view.format).type))
      open.assumptions.push_back(fmt::format("the channels of {} have 32 bits", slot.name()));
  }
  if (views.size() > 1)
    open.assumptions.emplace_back("the typed views have the same channels as each other");

  for (const FormatInfo& channels : all_formats()) {
    dxbc::BoundSlots choice = slots;
    for (const auto& [slot, view] : views) {
      choice[slot] = view.default_format;
      for (const FormatInfo& format : all_formats()) {
        if (format.widths == channels.widths && can_compare(format, view))
          choice[slot] = format.format;
      }
    }
    if (std::ranges::count(open.choices, choice) == 0) open.choices.push_back(std::move(choice));
  }
  return open;
}

}  // namespace dxatom::smt
