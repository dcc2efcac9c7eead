#include "fuzz/driver/requirements.h"

#include <fmt/format.h>

#include <algorithm>

#include "fuzz/driver/pipeline.h"
#include "model/dxbc/signatures.h"
#include "oracle/check/judge.h"
#include "oracle/check/undefined_behaviour.h"

namespace dxatom {
namespace {

using protocol::Features;
using Unmet = std::optional<std::string>;

bool indexes_constants(const dxbc::Operand& operand) {
  return std::ranges::any_of(operand.indices, [&](const dxbc::Index& index) {
    return !index.relative.empty() &&
           (operand.file == dxbc::RegisterFile::constants || indexes_constants(index.relative[0]));
  });
}

size_t open_words(const Case& test_case) {
  size_t count = 0;
  for (const ExpectedResource& resource : Judge(test_case).quick_prediction().resources) {
    for (const ExpectedWord& word : resource.data) count += word.value ? 0 : 1;
  }
  return count;
}

/// Past a declaration, padding is not promised to read 0, as the space past a buffer is.
bool depends_on_padding(const Case& test_case, const std::vector<View>& views, uint32_t alignment) {
  const auto is_padded = [&](const View& view) {
    return view.resource.layout == Layout::constants && 4 * view.words() % alignment != 0;
  };
  const auto indexes = [](const dxbc::Instruction& each) {
    return std::ranges::any_of(each.operands, indexes_constants);
  };
  if (std::ranges::none_of(views, is_padded) ||
      std::ranges::none_of(test_case.program.instructions, indexes))
    return false;
  Case padded = test_case;
  for (const View& view : views) {
    if (!is_padded(view)) continue;
    Binding& binding = padded.bindings[view.binding - test_case.bindings.data()];
    binding.data.resize(view.first_word + (4 * view.words() / alignment + 1) * alignment / 4);
    binding.elements.reset();
    std::fill(binding.data.begin() + view.first_word + view.words(), binding.data.end(), 0);
  }
  return open_words(padded) != open_words(test_case);
}

/// One more than the highest o# of a pixel shader.
uint32_t render_targets(const dxbc::Program& program) {
  uint32_t count = 0;
  if (program.stage != Stage::pixel) return count;
  for (const dxbc::Instruction& each : program.instructions) {
    if (each.opcode == dxbc::Opcode::dcl_output &&
        each.operands[0].file == dxbc::RegisterFile::output)
      count = std::max(count, each.operands[0].number() + 1);
  }
  return count;
}

Unmet check_stage(const dxbc::Program& program, const Features& features) {
  if ((features.stages >> static_cast<uint32_t>(program.stage) & 1) == 0)
    return fmt::format("the device has no UAVs in {} shaders", program.profile());
  if (program.has_ranges() && !features.has_spaces) return "the API has no shader model 5.1";
  if (program.has_interfaces()) return "the runners bind no class instances";
  // Of the rest, raw buffers and the two of UAVs follow from the level, and precision is a hint.
  if (const uint32_t optional = (program.features | implied_features(program)) & ~0x1eU)
    return fmt::format("the shader needs optional features, such as doubles (flags {:#x})",
                       optional);
  if (const auto missing = missing_declaration(program))
    return fmt::format("no pipeline can be made of a shader without {}", *missing);
  return std::nullopt;
}

Unmet check_group(const dxbc::Declarations& declared, const Features& features) {
  const auto& [x, y, z] = declared.group;
  const auto& [most_x, most_y, most_z] = features.group_size;
  if (x * y * z > features.group_threads || x > most_x || y > most_y || z > most_z) {
    return fmt::format("the device's groups have at most {} threads, within {} x {} x {}",
                       features.group_threads, most_x, most_y, most_z);
  }
  uint32_t shared_bytes = 0;
  for (const Resource& resource : declared.resources)
    shared_bytes += resource.is_shared() ? 4 * resource.declared_words : 0;
  if (shared_bytes > features.shared_bytes)
    return fmt::format("the device has {} bytes of shared memory", features.shared_bytes);
  return std::nullopt;
}

Unmet check_ranges(const dxbc::Program& program, const dxbc::Declarations& declared,
                   const protocol::Hello& device) {
  constexpr uint32_t kMostDescriptors = 1U << 12;
  for (const dxbc::Instruction& each : program.instructions) {
    if (each.opcode == dxbc::Opcode::dcl_sampler && program.has_ranges() &&
        each.operands[0].indices.at(1).offset != each.operands[0].indices.back().offset)
      return "the runners bind no arrays of samplers";
  }
  for (const auto& [name, range] : declared.ranges) {
    const uint32_t first = range.first.slot.number;
    if (range.last == first) continue;
    if (!device.has(protocol::kDescriptorArrays)) return "the target has no arrays of descriptors";
    if (range.members.empty())
      return fmt::format("no register of the range {} is bound", name.name());
    if ((range.is_endless() ? range.members.rbegin()->first : range.last) - first >=
        kMostDescriptors)
      return fmt::format("the runners bind ranges of at most {} registers", kMostDescriptors);
  }
  return std::nullopt;
}

Unmet check_registers(const dxbc::Program& program, const dxbc::Declarations& declared,
                      const Features& features) {
  const auto uavs = std::ranges::count_if(
      declared.ranges, [](const auto& each) { return each.first.file == dxbc::RegisterFile::uav; });
  if (uavs > features.uav_slots)
    return fmt::format("the device has {} UAV slots", features.uav_slots);
  for (const dxbc::Instruction& each : program.instructions) {
    if (each.opcode != dxbc::Opcode::ld_uav_typed) continue;
    const Format format = declared.resources[declared.reached(*each.memory()).at(0)].format;
    if (format != Format::r32_float && format != Format::r32_uint && format != Format::r32_sint)
      return fmt::format("loading {} from a UAV is an optional feature", info(format).name);
  }
  return std::nullopt;
}

Unmet check_view(const View& view, const dxbc::Program& program, const protocol::Hello& device) {
  const Features& features = device.features;
  const Slot slot = view.resource.slot;
  if (is_texture(view.resource.layout) && view.is_partial() && !device.has(protocol::kPartialViews))
    return fmt::format("the runner is too old to bind part of a texture, as {} is", slot.name());
  if (view.words() == 0) return fmt::format("{} is empty, and no API has such views", slot.name());
  if (view.resource.is_placeholder)
    return fmt::format("the runners bind no cube or multisampled texture, as {} is", slot.name());
  if (slot.kind != SlotKind::uav) return std::nullopt;
  if (!program.has_ranges() && slot.number >= features.uav_slots)
    return fmt::format("{} is past the device's {} UAV slots", slot.name(), features.uav_slots);
  if (!features.sets_any_counter && view.binding->counter == ~0U)
    return fmt::format("the API cannot start {}'s counter at 0xffffffff", slot.name());
  if (features.targets_take_slots && slot.number < render_targets(program))
    return fmt::format("a render target has the slot of {}", slot.name());
  return std::nullopt;
}

}  // namespace

Unmet unmet_requirement(const Case& test_case, const protocol::Hello& device) {
  const Features& features = device.features;
  if (Unmet unmet = check_stage(test_case.program, features)) return unmet;
  const dxbc::Declarations declared =
      declarations_of(test_case.program, test_case.level, bound_slots(test_case));
  if (Unmet unmet = check_ranges(test_case.program, declared, device)) return unmet;
  if (Unmet unmet = check_registers(test_case.program, declared, features)) return unmet;
  if (Unmet unmet = check_group(declared, features)) return unmet;
  const std::vector<View> views = views_of(test_case, declared);
  for (const View& view : views) {
    if (Unmet unmet = check_view(view, test_case.program, device)) return unmet;
  }
  if (depends_on_padding(test_case, views, features.constant_alignment))
    return fmt::format("constant buffers are padded to {} bytes", features.constant_alignment);
  if (!features.checks_bounds && Judge(test_case).quick_prediction().out_of_bounds)
    return "an access leaves its view, and the device lacks robustBufferAccess2";
  return std::nullopt;
}

std::optional<std::string> risk_in(const Case& test_case, const Advice& advice, double seconds) {
  if (advice.needs_forward_progress()) return "it needs forward progress";
  const UndefinedBehaviour found = undefined_behaviour_of(test_case, seconds);
  if (!found.is_risky) return std::nullopt;
  if (found.lines.empty()) return "an undefined value steers it";
  const auto& [reason, line] = *found.lines.rbegin();
  return fmt::format("{}: {}", test_case.program.source_lines().name(line), explain(reason));
}

}  // namespace dxatom
