#include "model/dxbc/declarations.h"

#include "model/dxbc/instruction_checker.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

constexpr Field kFirstReturnType{0, 4};

Format default_format(ChannelType declared) {
  switch (declared) {
    case ChannelType::unorm: return Format::rgba8_unorm;
    case ChannelType::snorm: return Format::rgba8_snorm;
    case ChannelType::sint: return Format::r32_sint;
    case ChannelType::floating: return Format::r32_float;
    case ChannelType::uint: break;
  }
  return Format::r32_uint;  // also for doubles, which travel as words
}

class DeclarationCollector : InstructionChecker {
 public:
  DeclarationCollector(const Program& program, FeatureLevel level)
      : stage_(program.stage), level_(level) {
    result.has_ranges = program.has_ranges();
  }

  void collect(const Instruction& each) {
    at_ = &each;
    switch (each.opcode) {
      case Opcode::dcl_uav_raw: add(RegisterFile::uav, Layout::raw); break;
      case Opcode::dcl_resource_raw: add(RegisterFile::resource, Layout::raw); break;
      case Opcode::dcl_uav_structured: add_structured(RegisterFile::uav); break;
      case Opcode::dcl_resource_structured: add_structured(RegisterFile::resource); break;
      case Opcode::dcl_uav_typed: add_typed(RegisterFile::uav); break;
      case Opcode::dcl_resource: add_typed(RegisterFile::resource); break;
      case Opcode::dcl_sampler: add_sampler(); break;
      case Opcode::dcl_tgsm_raw:
        size_shared(add(RegisterFile::shared, Layout::raw), in_words(each.words[0], "size", ~0U));
        break;
      case Opcode::dcl_tgsm_structured:
        size_shared(add_structured(RegisterFile::shared), each.words[1]);
        break;
      case Opcode::dcl_constantbuffer: add_constants(); break;
      case Opcode::dcl_thread_group: set_group(); break;
      case Opcode::dcl_temps: grow_temps(result.temps, each.words[0]); break;
      case Opcode::dcl_indexable_temp:
        require(each.words[1] > 0, "an indexable temp needs at least one element");
        grow_temps(result.arrays[each.words[0]], each.words[1]);
        break;
      case Opcode::custom_data:
        if (each.controls == control::kImmediateConstants) result.immediates = each.words;
        check_constant_size(result.immediates.size() / 4);
        break;
      case Opcode::dcl_global_flags:
        result.refactoring_allowed = each.has(control::kRefactoringAllowed);
        result.forces_early_depth = each.has(control::kForceEarlyDepth);
        break;
      case Opcode::dcl_output:
        if (is_one_of(each.operands[0].file,
                      {RegisterFile::depth_at_least, RegisterFile::depth_at_most}))
          result.depth_output = each.operands[0].file;
        break;
      case Opcode::dcl_input_sgv:
      case Opcode::dcl_input_ps_sgv:
      case Opcode::dcl_input_ps_siv: add_system_value(); break;
      case Opcode::dcl_input:
        result.reads_coverage |= each.operands[0].file == RegisterFile::coverage_in;
        break;
      default: break;  // the others declare nothing that the model uses
    }
  }

  Declarations result;
  std::vector<Register> order;  // the keys of result.ranges, as they were declared
  bool has_group = false;

 private:
  [[nodiscard]] uint32_t slot_limit(RegisterFile file) const {
    if (file == RegisterFile::resource) return limits::kResourceSlots;
    if (file == RegisterFile::constants) return limits::kConstantSlots;
    if (file == RegisterFile::shared) return limits::kSharedSlots;
    return level_ == FeatureLevel::level_11_0 ? limits::kUavSlots11_0 : limits::kUavSlots;
  }

  /// The first slot and the last register of the declaration.
  [[nodiscard]] std::pair<Slot, uint32_t> slot_range(const Operand& operand) const {
    const Slot slot = *operand.reg().slot();
    if (!result.has_ranges || slot.kind == SlotKind::shared) {
      require(slot.number < slot_limit(operand.file),
              "{} is past the limit of {} slots at this feature level", slot.name(),
              slot_limit(operand.file));
      return {slot, slot.number};
    }
    const std::vector<Index>& indices = operand.indices;
    require(indices.size() == 3 && indices[1].offset <= indices[2].offset,
            "it needs a range from a first to a last register, as in U0[3:3]");
    return {{slot.kind, indices[1].offset, at_->words.back()}, indices[2].offset};
  }

  void reserve_slots(Slot first, uint32_t last) {
    const auto after = ends_.upper_bound(first);
    const auto overlaps = [&](const auto& other) {
      return other.first.kind == first.kind && other.first.space == first.space &&
             other.first.number <= last && first.number <= other.second;
    };
    require((after == ends_.end() || !overlaps(*after)) &&
                (after == ends_.begin() || !overlaps(*std::prev(after))),
            "{} is declared twice", first.name());
    ends_.emplace(first, last);
  }

  Resource& add(RegisterFile file, Layout layout) {
    const Register id = at_->operands[0].reg();
    require(id.file == file, "it declares a {}# register, not {}", info(file).name, id.name());
    const auto [first, last] = slot_range(at_->operands[0]);
    reserve_slots(first, last);
    require(!result.ranges.contains(id), "range {} is declared twice", id.name());
    require(result.ranges.size() < limits::kBindings, "a shader is limited to {} bindings",
            limits::kBindings);
    require(file != RegisterFile::shared || stage_ == Stage::compute,
            "shared memory (g#) exists in compute shaders only");
    require(file != RegisterFile::uav || level_ == FeatureLevel::level_11_1 ||
                stage_ == Stage::pixel || stage_ == Stage::compute,
            "at feature level 11_0 only pixel and compute shaders have UAVs and atomics; this "
            "stage needs 11_1");
    const bool is_uav = file == RegisterFile::uav;
    order.push_back(id);
    BindingRange& range = result.ranges[id];
    range = {{.slot = first,
              .layout = layout,
              .coherent = is_uav && at_->has(control::kCoherent),
              .ordered_counter = is_uav && at_->has(control::kOrderPreservingCounter),
              .rasterizer_ordered = is_uav && at_->has(control::kRasterizerOrdered),
              .line = at_->line,
              .name = without_controls(at_->name)},
             last};
    return range.first;
  }

  [[nodiscard]] uint32_t in_words(uint32_t bytes, std::string_view what, uint32_t limit) const {
    require(bytes > 0 && bytes % 4 == 0, "the {} must be a positive multiple of 4, not {}", what,
            bytes);
    require(bytes <= limit, "the {} is limited to {} bytes", what, limit);
    return bytes / 4;
  }

  Resource& add_structured(RegisterFile file) {
    Resource& resource = add(file, Layout::structured);
    resource.element_words =
        in_words(at_->words[0], "stride",
                 file == RegisterFile::shared ? limits::kSharedBytes : limits::kBufferStride);
    return resource;
  }

  void add_typed(RegisterFile file) {
    const Dimension& dimension = dimension_of(*at_);
    require(dimension.layout.has_value(), "it needs a dimension, such as _texture2d");
    const bool is_placeholder = dimension.cube || dimension.multisampled;
    require(!is_placeholder || file == RegisterFile::resource,
            "a UAV cannot be a cube or multisampled");
    Resource& resource = add(file, *dimension.layout);
    resource.is_placeholder = is_placeholder;
    resource.is_cube = dimension.cube;
    resource.is_cube_array = dimension.name == "texturecubearray";
    resource.format = resource.default_format =
        default_format(static_cast<ChannelType>(kFirstReturnType.get(at_->words[0])));
  }

  void size_shared(Resource& resource, uint64_t elements) {
    const uint64_t words = elements * resource.element_words;
    require(words > 0, "shared memory cannot be empty");
    shared_bytes_ += 4 * words;
    require(shared_bytes_ <= limits::kSharedBytes,
            "a group's shared memory is limited to {} bytes; this makes {}", limits::kSharedBytes,
            shared_bytes_);
    resource.declared_words = static_cast<uint32_t>(words);
  }

  void check_constant_size(size_t vectors) const {
    require(vectors <= limits::kConstantVectors, "a constant buffer is limited to {} vectors",
            limits::kConstantVectors);
  }

  void add_constants() {
    const auto& indices = at_->operands[0].indices;
    require(result.has_ranges || indices.size() == 2, "it needs a slot and a size, as in cb0[4]");
    const uint32_t size = result.has_ranges ? at_->words[0] : indices[1].offset;
    check_constant_size(size);
    // A size of 0 stands for an unknown one.
    add(RegisterFile::constants, Layout::constants).declared_words =
        4 * (size == 0 ? limits::kConstantVectors : size);
  }

  void add_sampler() {
    const std::vector<Index>& indices = at_->operands[0].indices;
    if (indices.empty()) return;
    result.samplers[indices[0].offset] = indices.size() == 3 && !at_->words.empty()
                                             ? SamplerRange{indices[1].offset, at_->words.back()}
                                             : SamplerRange{indices[0].offset};
  }

  void add_system_value() {
    using enum DrawInput;
    const auto input = static_cast<DrawInput>(at_->words[0]);
    const bool is_fixed =
        stage_ == Stage::pixel
            ? is_one_of(input,
                        {position, layer, viewport, primitive_id, is_front_face, sample_index})
            : stage_ == Stage::vertex && is_one_of(input, {vertex_id, instance_id});
    const Operand& operand = at_->operands[0];
    for (uint8_t c = 0; is_fixed && c < 4; ++c) {
      if (input == position ? c < 2 : (operand.written() >> c & 1) != 0)
        result.draw_inputs[{operand.number(), c}] = input;
    }
  }

  void set_group() {
    require(stage_ == Stage::compute, "only compute shaders have thread groups");
    require(!has_group, "the group is declared twice");
    uint64_t threads = 1;
    for (size_t axis = 0; axis < 3; ++axis) {
      const uint32_t limit = axis == 2 ? limits::kGroupDepth : limits::kGroupThreads;
      result.group[axis] = at_->words[axis];
      require(result.group[axis] >= 1 && result.group[axis] <= limit,
              "a thread group's {} size must be from 1 to {}", "xyz"[axis], limit);
      threads *= result.group[axis];
    }
    require(threads <= limits::kGroupThreads, "a group is limited to {} threads, not {}",
            limits::kGroupThreads, threads);
    has_group = true;
  }

  /// Hull phases each declare their registers, so the largest count is kept.
  void grow_temps(uint32_t& vectors, uint32_t declared) {
    temp_vectors_ += std::max(vectors, declared) - vectors;
    vectors = std::max(vectors, declared);
    require(temp_vectors_ <= limits::kTempVectors, "r# and x# are limited to {} registers in all",
            limits::kTempVectors);
  }

  Stage stage_;
  FeatureLevel level_;
  uint64_t shared_bytes_ = 0;
  uint64_t temp_vectors_ = 0;
  std::map<Slot, uint32_t> ends_;  // from the first slot of each range to its last register
};

/// Enters the registers that an operand names outright, its indices included.
void add_named_members(const Operand& operand, Declarations& declared) {
  for (const Index& index : operand.indices) {
    for (const Operand& relative : index.relative) add_named_members(relative, declared);
  }
  const auto range = declared.ranges.find(operand.reg());
  if (range == declared.ranges.end() || operand.indices.size() < 2) return;
  const Index& index = declared.register_index(operand);
  if (index.relative.empty() && range->second.holds(index.offset))
    range->second.members[index.offset];
}

void record_atomic(const Instruction& atomic, Declarations& declared) {
  const auto range = declared.ranges.find(atomic.memory()->reg());
  if (range == declared.ranges.end()) return;
  Resource& resource = range->second.first;
  resource.counted |= uses_counter(atomic.opcode);
  if (uses_counter(atomic.opcode) || resource.atomic_line != 0) return;
  resource.atomic_line = atomic.line;
  resource.atomic_mnemonic = atomic.mnemonic();
}

/// A format that does not suit the declaration is left for views_of, which can name the binding.
void apply_format(Resource& resource, const BoundSlots& bound) {
  if (!is_typed(resource.layout)) return;
  const auto binding = bound.find(resource.slot);
  if (binding != bound.end() && binding->second) {
    const ChannelType declared = info(resource.format).type;
    const ChannelType given = info(*binding->second).type;
    if (declared == given || (!is_integer(declared) && !is_integer(given))) {
      resource.format = *binding->second;
    }
  }
  resource.element_words = info(resource.format).words();
}

void add_members(BindingRange& range, const BoundSlots& bound, std::vector<Resource>& resources) {
  const Slot first = range.first.slot;
  if (first.number == range.last) range.members[first.number];
  const auto end = bound.upper_bound({first.kind, range.last, first.space});
  for (auto each = bound.lower_bound(first); each != end; ++each) range.members[each->first.number];
  for (auto& [number, index] : range.members) {
    if (resources.size() == limits::kBindings) {
      reject_line(range.first.line, "a shader is limited to {} bindings", limits::kBindings);
    }
    index = static_cast<uint32_t>(resources.size());
    Resource& resource = resources.emplace_back(range.first);
    resource.slot.number = number;
    if (first.number != range.last && !resource.name.empty())
      resource.name += fmt::format("[{}]", number - first.number);
    apply_format(resource, bound);
  }
}

}  // namespace

std::vector<uint32_t> Declarations::reached(const Operand& operand) const {
  const BindingRange& range = ranges.at(operand.reg());
  const Index& index = register_index(operand);
  if (index.relative.empty()) return {range.members.at(index.offset)};
  std::vector<uint32_t> all;
  all.reserve(range.members.size());
  for (const auto& member : range.members) all.push_back(member.second);
  return all;
}

const Resource* Declarations::find(Slot slot) const {
  const auto found = std::ranges::find(resources, slot, &Resource::slot);
  return found == resources.end() ? nullptr : &*found;
}

Declarations declarations_of(const Program& program, FeatureLevel level, const BoundSlots& bound) {
  DeclarationCollector collector(program, level);
  for (const Instruction& each : program.instructions) collector.collect(each);
  if (program.stage == Stage::compute && !collector.has_group) {
    reject_line(1, "a compute shader needs dcl_thread_group");
  }
  Declarations declared = std::move(collector.result);
  for (const Instruction& each : program.instructions) {
    if (info(each.opcode).declares()) continue;
    if (is_atomic(each.opcode)) record_atomic(each, declared);
    if (!declared.has_ranges) continue;
    for (const Operand& operand : each.operands) add_named_members(operand, declared);
  }
  for (const Register& id : collector.order)
    add_members(declared.ranges.at(id), bound, declared.resources);
  return declared;
}

}  // namespace dxatom::dxbc
