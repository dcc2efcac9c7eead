#include "fuzz/driver/spirv_interpreter.h"

#include "fuzz/driver/input_sets.h"
#include "fuzz/runners/vulkan/binding_map.h"
#include "model/dxbc/lower/lower.h"
#include "model/spirv/lower/lower.h"
#include "model/strings.h"

namespace dxatom {
namespace {

Slot slot_of(const protocol::View& view) {
  using protocol::ViewKind;
  return {view.kind == ViewKind::uav        ? SlotKind::uav
          : view.kind == ViewKind::resource ? SlotKind::srv
                                            : SlotKind::constants,
          view.slot, view.space};
}

/// DXVK pushes the indices of two samplers in a word, and names it as in s0_s3_idx.
Word sampler_numbers(std::string_view name) {
  Word packed = 0;
  for (uint32_t shift = 0; shift < 32 && name.starts_with('s'); shift += 16) {
    packed |= parse_integer(name.substr(1, name.find('_') - 1)).value_or(0) << shift;
    name = drop(name, name.find('_') + 1);
  }
  return packed;
}

/// The Vulkan runner would bind the same.
spirv::Interface interface_of(const spirv::Module& module, const std::vector<protocol::View>& views,
                              const std::vector<protocol::BindingRule>& rules) try {
  const runner::vulkan::Reflection reflection(module.words());
  const runner::vulkan::BindingMap map = map_bindings(reflection, views, rules);
  spirv::Interface interface;
  for (const runner::vulkan::Binding& binding : map.bindings) {
    if (binding.type == VK_DESCRIPTOR_TYPE_SAMPLER) continue;
    spirv::Interface::Descriptor& descriptor = interface.descriptors[{binding.set, binding.number}];
    descriptor.is_counter = binding.is_counter;
    for (const size_t view : binding.views)
      descriptor.elements[views[view].range_index] = slot_of(views[view]);
  }
  for (const auto& [name, offset, bytes] : reflection.push_constants) {
    interface.pushed_words[offset / 4] = name.ends_with("_idx")
                                             ? sampler_numbers(name)
                                             : static_cast<uint8_t>(map.push_constants.at(offset));
  }
  for (const auto& [offset, view] : map.addresses)
    interface.pushed_counters[offset / 4] = slot_of(views[view]);
  return interface;
} catch (const TargetError& error) {
  if (error.fault == Fault::set_up) throw InputError(error.what());
  if (error.fault == Fault::unsupported) throw Unsupported(error.what());
  throw;
}

}  // namespace

SpirvInterpreter::SpirvInterpreter(std::string_view spirv, std::vector<protocol::BindingRule> rules)
    : module_(std::make_shared<spirv::Module>(spirv)), rules_(std::move(rules)) {}

translation::Translation SpirvInterpreter::lower(const Case& test_case) const {
  const dxbc::Declarations declared = validate(test_case);
  const auto source = std::make_shared<const ir::Module>(
      dxbc::lower(test_case.program, declared, dxbc::Detail::whole));
  const spirv::Interface interface =
      interface_of(*module_, input_set_of(test_case, declared, {}).views, rules_);
  try {
    return {source, std::make_shared<const ir::Module>(spirv::lower(module_, interface, *source))};
  } catch (const InputError& error) {
    throw TargetError(
        Fault::translator,
        fmt::format("the translator's module does not fit the shader: {}", error.what()));
  }
}

std::vector<translation::Run> SpirvInterpreter::run(std::span<const Case> cases,
                                                    double seconds) const {
  std::vector<translation::Run> runs;
  std::optional<std::pair<dxbc::BoundSlots, translation::Translation>> lowered;
  for (const Case& each : cases) {
    try {
      if (dxbc::BoundSlots bound = bound_slots(each); !lowered || lowered->first != bound) {
        const Case whole{cases[0].program, cases[0].level, each.launches, each.bindings};
        lowered = {std::move(bound), lower(whole)};
      }
      runs.push_back(translation::run(lowered->second, each, Budget(seconds)));
    } catch (const std::runtime_error& error) {
      if (!leaves_undecided(error)) throw;
      // The other cases would only meet it again.
      runs.resize(cases.size(), {{}, {{.verdict = Verdict::undecided, .message = error.what()}}});
      break;
    }
  }
  return runs;
}

SpirvInterpreter interpreter_of_output(std::string_view spirv,
                                       std::vector<protocol::BindingRule> rules,
                                       const std::string& remarks) try {
  return {spirv, std::move(rules)};
} catch (const InputError& error) {
  if (spirv.size() > spirv::kMaxBytes) throw TargetError(Fault::unsupported, error.what());
  throw TargetError(Fault::translator,
                    fmt::format("the translator wrote invalid SPIR-V: {}{}{}", error.what(),
                                remarks.empty() ? "" : "\n", remarks));
}

}  // namespace dxatom
