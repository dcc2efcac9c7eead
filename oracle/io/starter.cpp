#include "oracle/io/starter.h"

#include "model/dxbc/lower/lower.h"
#include "model/error.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr uint32_t kRangeMembers = 16;  // bound at most, beside those that instructions name
constexpr uint32_t kMinElements = 16;
constexpr uint32_t kMinSide = 4;
constexpr uint32_t kMaxSide = 64;  // unless a group is wider
constexpr uint32_t kCubeFaces = 6;
constexpr uint32_t kMaxWords = 1U << 22;
constexpr uint32_t kMaxAddress = 1U << 16;  // a greater literal is out of bounds on purpose

/// What the instructions do with one range.
struct RangeUse {
  bool needs_r32 = false;
  bool consumed = false;
  Extent address_end{};  // one past the greatest literal address, by component
};

std::map<dxbc::Register, RangeUse> uses_in(const dxbc::Program& program) {
  constexpr uint32_t kLoadsOfAnyFormat = 1U << 11;  // in dxbc::Program::features
  std::map<dxbc::Register, RangeUse> uses;
  for (const dxbc::Instruction& each : program.instructions) {
    if (each.memory() == nullptr) continue;
    RangeUse& use = uses[each.memory()->reg()];
    use.consumed |= each.opcode == dxbc::Opcode::imm_atomic_consume;
    use.needs_r32 |= is_atomic(each.opcode) || (each.opcode == dxbc::Opcode::ld_uav_typed &&
                                                (program.features & kLoadsOfAnyFormat) == 0);
    const dxbc::OpcodeInfo& opcode = info(each.opcode);
    const size_t first = opcode.position(dxbc::is_source);
    if (first >= opcode.operand_count || opcode.category == dxbc::Category::sample ||
        each.operands[first].file != dxbc::RegisterFile::literal)
      continue;
    const std::vector<uint32_t>& address = each.operands[first].literal;
    for (size_t axis = 0; axis < std::min<size_t>(address.size(), 3); ++axis) {
      if (address[axis] < kMaxAddress)
        use.address_end[axis] = std::max(use.address_end[axis], address[axis] + 1);
    }
  }
  return uses;
}

/// As many channels as the instructions allow.
Format widest_format(Format declared, const RangeUse& use) {
  if (use.needs_r32) return declared;
  if (declared == Format::r32_float) return Format::rgba32_float;
  if (declared == Format::r32_uint) return Format::rgba32_uint;
  return declared == Format::r32_sint ? Format::rgba32_sint : declared;
}

/// Sizes the binding to at most `limit` elements, and returns their number.
uint32_t size_binding(Binding& binding, const Resource& resource, const RangeUse& use,
                      const Extent& threads, uint32_t limit) {
  if (!is_texture(resource.layout)) {
    const uint32_t each = std::max(volume(threads), kMinElements);
    const uint32_t wanted = resource.layout == Layout::raw
                                ? std::max(4 * each, use.address_end[0] / 16 * 4 + 8)
                                : std::max(each, use.address_end[0]);
    return std::min(wanted, limit);
  }
  uint32_t texels = 1;
  for (uint32_t axis = 0; axis < address_components(resource.layout); ++axis) {
    const uint32_t min_side = resource.is_placeholder && axis == 2 ? kCubeFaces : kMinSide;
    const uint32_t side =
        std::max({threads[axis], std::min(use.address_end[axis], kMaxSide), min_side});
    texels *= binding.size.emplace_back(std::min(side, limit / texels));
  }
  return texels;
}

Binding binding_for(const Resource& resource, const RangeUse& use, const Extent& threads,
                    uint32_t budget) {
  Binding binding{resource.slot};
  if (resource.layout == Layout::constants) {
    binding.data.resize(std::min(resource.declared_words, budget / 4 * 4));
    return binding;
  }
  uint32_t words = resource.element_words;
  if (is_typed(resource.layout)) {
    binding.format = widest_format(resource.format, use);
    words = info(*binding.format).words();
  }
  const uint32_t elements =
      size_binding(binding, resource, use, threads, std::max(budget / words, 1U));
  binding.data.resize(size_t{elements} * words);
  if (resource.counted || resource.ordered_counter) binding.counter = use.consumed ? elements : 0;
  return binding;
}

std::string description_of(const Resource& resource) {
  if (resource.layout == Layout::constants) return "constants, four words to a vector";
  if (resource.is_placeholder) return "a cube or multisampled texture, whose texels are not read";
  if (resource.layout != Layout::structured) return resource.kind();
  return fmt::format("structured, with a stride of {} bytes", 4 * resource.element_words);
}

}  // namespace

Case starter_case(dxbc::Program program) {
  Case test_case{.program = std::move(program)};
  dxbc::BoundSlots bound;
  for (const auto& entry : validate(test_case).ranges) {
    Slot slot = entry.second.first.slot;
    const uint32_t more = std::min(entry.second.last - slot.number, kRangeMembers - 1);
    for (uint32_t i = 0; i <= more; ++i, ++slot.number) bound[slot];
  }
  const dxbc::Declarations declared = validate(test_case.program, test_case.level, bound);
  lower(test_case.program, declared);

  const Stage stage = test_case.program.stage;
  if (stage == Stage::pixel) test_case.launches = {{kMinSide, kMinSide, 1}};
  const Extent threads = stage == Stage::compute ? declared.group : test_case.launches[0];
  std::map<dxbc::Register, RangeUse> uses = uses_in(test_case.program);
  std::vector<const RangeUse*> use_of(declared.resources.size());
  for (const auto& entry : declared.ranges) {
    for (const auto& member : entry.second.members) use_of[member.second] = &uses[entry.first];
  }
  for (size_t i = 0; i < use_of.size(); ++i) {
    if (declared.resources[i].slot.kind == SlotKind::shared) continue;
    test_case.bindings.push_back(binding_for(declared.resources[i], *use_of[i], threads,
                                             static_cast<uint32_t>(kMaxWords / use_of.size())));
  }
  return test_case;
}

std::string starter_text(const Case& test_case, std::string_view heading) {
  std::map<Slot, std::string> notes;
  for (const Resource& resource : validate(test_case).resources)
    notes[resource.slot] =
        (resource.name.empty() ? "" : resource.name + ": ") + description_of(resource);
  return case_text(
      test_case,
      fmt::format(
          "{} Give one its contents with\n"
          "data = [1, -2, 0xff], floats = [0.5, 2] or data_file = \"dump.bin\" in place of words.",
          heading),
      notes);
}

}  // namespace dxatom
