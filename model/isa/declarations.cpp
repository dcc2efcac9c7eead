#include "model/isa/declarations.h"

#include <algorithm>

#include "model/error.h"
#include "model/isa/field.h"
#include "model/isa/inspector.h"
#include "model/limits.h"

namespace dxatom {
namespace {

constexpr Field kDimension{control::kShift, 5};
constexpr Field kFirstReturnType{0, 4};
constexpr uint32_t kPositionName = 1;

class Reader : Inspector {
 public:
  Reader(Stage stage, FeatureLevel level) : stage_(stage), level_(level) {}

  void read(const Instruction& each) {
    at_ = &each;
    switch (each.opcode) {
      case Opcode::dcl_uav_raw: add(File::uav, Layout::raw); break;
      case Opcode::dcl_resource_raw: add(File::resource, Layout::raw); break;
      case Opcode::dcl_uav_structured: add_structured(File::uav); break;
      case Opcode::dcl_resource_structured: add_structured(File::resource); break;
      case Opcode::dcl_uav_typed: add_typed(); break;
      case Opcode::dcl_tgsm_raw:
        share(add(File::shared, Layout::raw), in_words(each.words[0], "size", ~0U));
        break;
      case Opcode::dcl_tgsm_structured: {
        Memory& memory = add_structured(File::shared);
        share(memory, uint64_t{memory.element_words} * each.words[1]);
        break;
      }
      case Opcode::dcl_constantbuffer: add_constants(); break;
      case Opcode::dcl_thread_group: set_group(); break;
      case Opcode::dcl_temps:
        result.temps = std::max(result.temps, each.words[0]);  // hull phases each declare theirs
        count_temps();
        break;
      case Opcode::dcl_indexable_temp:
        require(each.words[1] > 0, "an indexable temp needs at least one element");
        result.arrays[each.words[0]] = std::max(result.arrays[each.words[0]], each.words[1]);
        count_temps();
        break;
      case Opcode::custom_data:
        if (each.controls == control::kImmediateConstants) result.immediates = each.words;
        require(result.immediates.size() / 4 <= limits::kConstantVectors,
                "a constant buffer is limited to {} vectors", limits::kConstantVectors);
        break;
      case Opcode::dcl_global_flags:
        result.refactoring_allowed = each.has(control::kRefactoringAllowed);
        break;
      case Opcode::dcl_input_ps_siv:
        if (each.words[0] == kPositionName) result.position = each.operands[0].number();
        break;
      default: break;
    }
  }

  Declarations result;
  bool has_group = false;

 private:
  [[nodiscard]] uint32_t slots_of(File file) const {
    if (file == File::resource) return limits::kResourceSlots;
    if (file == File::constants) return limits::kConstantSlots;
    if (file == File::shared) return limits::kSharedSlots;
    return level_ == FeatureLevel::level_11_0 ? limits::kUavSlots11_0 : limits::kUavSlots;
  }

  Memory& add(File file, Layout layout) {
    const Slot slot = slot_of(at_->operands[0]);
    require(slot.file == file, "it declares a {}# register, not {}", info(file).name, slot.name());
    require(slot.number < slots_of(file), "{} is past the limit of {} slots at this feature level",
            slot.name(), slots_of(file));
    require(result.find(slot) == nullptr, "{} is declared twice", slot.name());
    require(file != File::shared || stage_ == Stage::compute,
            "shared memory (g#) exists in compute shaders only");
    require(file != File::uav || level_ == FeatureLevel::level_11_1 || stage_ == Stage::pixel ||
                stage_ == Stage::compute,
            "at feature level 11_0 only pixel and compute shaders have UAVs and atomics; this "
            "stage needs 11_1");
    require(!at_->has(control::kRasterizerOrdered), "rasterizer-ordered views are not modelled");
    return result.memories.emplace_back(
        Memory{.slot = slot,
               .layout = layout,
               .coherent = at_->has(control::kCoherent),
               .ordered_counter = at_->has(control::kOrderPreservingCounter),
               .line = at_->line});
  }

  [[nodiscard]] uint32_t in_words(uint32_t bytes, std::string_view what, uint32_t most) const {
    require(bytes > 0 && bytes % 4 == 0, "the {} must be a positive multiple of 4, not {}", what,
            bytes);
    require(bytes <= most, "the {} is limited to {} bytes", what, most);
    return bytes / 4;
  }

  Memory& add_structured(File file) {
    Memory& memory = add(file, Layout::structured);
    memory.element_words =
        in_words(at_->words[0], "stride",
                 file == File::shared ? limits::kSharedBytes : limits::kBufferStride);
    return memory;
  }

  void add_typed() {
    const uint32_t dimension = kDimension.get(at_->controls);
    constexpr std::array kLayouts{Layout::buffer,         Layout::texture1d,
                                  Layout::texture2d,      Layout::texture3d,
                                  Layout::texture1darray, Layout::texture2darray};
    const auto layout = static_cast<Layout>(dimension);
    require(std::count(kLayouts.begin(), kLayouts.end(), layout) == 1,
            "a UAV cannot be a cube or multisampled");
    const auto format = static_cast<Format>(kFirstReturnType.get(at_->words[0]));
    require(format == Format::r32_sint || format == Format::r32_uint,
            "a typed view must be declared uint or sint (R32_UINT or R32_SINT)");
    add(File::uav, layout).format = format;
  }

  void share(Memory& memory, uint64_t words) {
    require(words > 0, "shared memory cannot be empty");
    shared_bytes_ += 4 * words;
    require(shared_bytes_ <= limits::kSharedBytes,
            "a group's shared memory is limited to {} bytes; this makes {}", limits::kSharedBytes,
            shared_bytes_);
    memory.declared_words = static_cast<uint32_t>(words);
  }

  void add_constants() {
    const auto& indices = at_->operands[0].indices;
    require(indices.size() == 2, "it needs a slot and a size, as in cb0[4]");
    require(indices[1].offset <= limits::kConstantVectors,
            "a constant buffer is limited to {} vectors", limits::kConstantVectors);
    // A size of 0 stands for an unknown one.
    const uint32_t vectors = indices[1].offset == 0 ? limits::kConstantVectors : indices[1].offset;
    add(File::constants, Layout::constants).declared_words = 4 * vectors;
  }

  void set_group() {
    require(stage_ == Stage::compute, "only compute shaders have thread groups");
    require(!has_group, "the group is declared twice");
    uint64_t threads = 1;
    for (size_t axis = 0; axis < 3; ++axis) {
      const uint32_t most = axis == 2 ? limits::kGroupDepth : limits::kGroupThreads;
      result.group[axis] = at_->words[axis];
      require(result.group[axis] >= 1 && result.group[axis] <= most,
              "a thread group's {} size must be from 1 to {}", "xyz"[axis], most);
      threads *= result.group[axis];
    }
    require(threads <= limits::kGroupThreads, "a group is limited to {} threads, not {}",
            limits::kGroupThreads, threads);
    has_group = true;
  }

  void count_temps() const {
    uint64_t vectors = result.temps;
    for (const auto& array : result.arrays) vectors += array.second;
    require(vectors <= limits::kTempVectors, "r# and x# are limited to {} registers in all",
            limits::kTempVectors);
  }

  Stage stage_;
  FeatureLevel level_;
  uint64_t shared_bytes_ = 0;
};

}  // namespace

std::string Memory::kind() const {
  const std::string prefix = slot.file == File::shared ? "shared_" : "";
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

const Memory* Declarations::find(Slot slot) const {
  const auto found = std::find_if(memories.begin(), memories.end(),
                                  [&](const Memory& each) { return each.slot == slot; });
  return found == memories.end() ? nullptr : &*found;
}

Declarations declarations_of(const Program& program, FeatureLevel level) {
  if (program.major < 5) {
    reject_line(1, "{}: atomics need shader model 5.0 or later", program.profile());
  }
  if (program.major > 5 || program.minor > 0) {
    reject_line(1, "{}: only shader model 5.0 is modelled", program.profile());
  }
  Reader reader(program.stage, level);
  for (const Instruction& each : program.instructions) reader.read(each);
  if (program.stage == Stage::compute && !reader.has_group) {
    reject_line(1, "a compute shader needs dcl_thread_group");
  }
  for (const Instruction& each : program.instructions) {
    if (!uses_counter(each.opcode)) continue;
    for (Memory& memory : reader.result.memories) {
      memory.counted |= memory.slot == slot_of(*each.memory());
    }
  }
  return reader.result;
}

}  // namespace dxatom
