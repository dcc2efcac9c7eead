// Constants, variables, and pointers into them.

#include <algorithm>

#include "model/error.h"
#include "model/ir/uninterpreted.h"
#include "model/limits.h"
#include "model/spirv/lower/declarations.h"
#include "model/spirv/lower/lowering.h"
#include "model/strings.h"

namespace dxatom::spirv {
namespace {

using Kind = Variable::Kind;

/// The number in a name such as g0 or s3_0.
std::optional<uint32_t> number_in(std::string_view name, char letter) {
  if (name.empty() || to_lower(name[0]) != letter) return std::nullopt;
  return parse_integer(name.substr(1, name.find('_') - 1));
}

}  // namespace

void Lowering::spend(size_t scalars) {
  if ((spent_ += scalars) >= limits::kSteps)
    throw Unsupported(
        fmt::format("with its calls inlined, the module exceeds {} steps", limits::kSteps));
}

void Lowering::define(Lowered result) {
  spend(result.scalars.size());
  if (result.pointer && module_.decoration(at_->result, spv::DecorationNonUniform))
    result.pointer->is_non_uniform = true;
  values_[at_->result] = std::move(result);
}

// What stands outside the functions is lowered when it is first used.
const Lowered& Lowering::value(Id id) {
  if (const auto known = values_.find(id); known != values_.end()) return known->second;
  constexpr uint32_t kMaxDepth = 64;
  const Instruction& each = module_.definition(id);
  if (++constant_depth_ > kMaxDepth) not_modelled(module_, each, "nested so deeply");
  Lowered made = each.opcode == spv::OpVariable ? variable(each) : constant(each);
  --constant_depth_;
  spend(made.scalars.size());
  return values_[id] = std::move(made);
}

Pointer Lowering::pointer(size_t operand) {
  const std::optional<Pointer>& held = value((*at_)[operand]).pointer;
  if (!held) unsupported("on a pointer that is computed");
  return *held;
}

Word Lowering::literal(Id id) {
  const std::optional<Word> bits = out_.constant_in(value(id).scalars.at(0));
  if (!bits) unsupported("where this operand is not a constant");
  return *bits;
}

Lowered Lowering::constant(const Instruction& each) {
  Scalars all;
  switch (each.opcode) {
    case spv::OpConstantTrue:
    case spv::OpSpecConstantTrue: return {{word(kAllBits)}};
    case spv::OpConstantFalse:
    case spv::OpSpecConstantFalse:
    case spv::OpConstantNull: return {Scalars(types_.scalars(each.type), ir::kZero)};
    case spv::OpUndef:
      return {Scalars(types_.scalars(each.type), out_.open(Reason::uninitialized))};
    case spv::OpConstant:
    case spv::OpSpecConstant: return {Scalars(types_.scalars(each.type), word(each[0]))};
    case spv::OpConstantComposite:
    case spv::OpSpecConstantComposite:
      all.reserve(types_.scalars(each.type));
      for (const Id part : each.operands)
        std::ranges::copy(value(part).scalars, std::back_inserter(all));
      return {all};
    default: not_modelled(module_, each, "as a constant");
  }
}

Lowered Lowering::variable(const Instruction& each) {
  Variable made{Kind::push_constants};
  switch (each[0]) {
    case spv::StorageClassFunction:
    case spv::StorageClassPrivate:
    case spv::StorageClassOutput: made = in_registers(each); break;
    case spv::StorageClassInput: made = in_stage_input(each); break;
    case spv::StorageClassWorkgroup: made = in_shared_memory(each); break;
    case spv::StorageClassUniform:
    case spv::StorageClassUniformConstant:
    case spv::StorageClassStorageBuffer: made = in_descriptor(each); break;
    case spv::StorageClassPushConstant: break;
    default: not_modelled(module_, each, "in this storage class");
  }
  const Pointer whole{variables_.emplace_back(std::make_unique<Variable>(made)).get(),
                      types_.pointee(each.type)};
  if (each[0] == spv::StorageClassFunction && each.operands.size() > 1)
    store_registers(whole, value(each[1]).scalars);
  return {{}, whole};
}

Variable Lowering::in_registers(const Instruction& each) {
  const uint32_t count = types_.scalars(types_.pointee(each.type));
  spend(count);
  const Scalars initial = each.operands.size() > 1 ? value(each[1]).scalars : Scalars();
  const Reg first = out_.allocate(0, {});
  for (uint32_t i = 0; i < count; ++i) {
    const std::optional<Word> bits =
        initial.empty() ? std::nullopt : out_.constant_in(initial.at(i));
    out_.allocate(
        1, bits ? Value::known(*bits) : Value::open(Cause::of(Reason::uninitialized, each.line)));
  }
  return {Kind::registers, first};
}

// It stands for the g# that it is named after, or else for the one in its place.
Variable Lowering::in_shared_memory(const Instruction& each) {
  const auto is_shared = [](const Instruction& other) {
    return other.opcode == spv::OpVariable && other[0] == spv::StorageClassWorkgroup;
  };
  auto place = std::count_if(&module_.at_line(1), &each, is_shared);
  Slot slot{SlotKind::shared, limits::kSharedSlots + each.line};
  for (const Resource& resource : source_.resources) {
    if (resource.is_shared() && place-- == 0) slot = resource.slot;
  }
  if (const auto named = number_in(module_.name(each.result), 'g')) slot.number = *named;
  if (std::ranges::count(resources_, slot, &Resource::slot) > 0)
    slot.number = limits::kSharedSlots + each.line;
  const Id type = types_.pointee(each.type);
  if (module_.decoration(type, spv::DecorationBlock))
    not_modelled(module_, each, "with an explicit layout");
  spend(types_.scalars(type));
  resources_.push_back({.slot = slot,
                        .declared_words = types_.scalars(type),
                        .starts_zeroed = each.operands.size() > 1,
                        .line = each.line});
  return {.kind = Kind::shared,
          .resources = {{0, static_cast<ir::ResourceId>(resources_.size() - 1)}}};
}

Variable Lowering::in_descriptor(const Instruction& each) {
  Id type = types_.pointee(each.type);
  const bool is_array = types_.is_array(type);
  if (is_array) type = types_.element(type);
  if (types_.is(type, spv::OpTypeSampler)) {
    // An array without such a name is a heap of all samplers.
    const std::optional<uint32_t> number = number_in(module_.name(each.result), 's');
    if (!number && !is_array) not_modelled(module_, each, "for a sampler that is not named s#");
    const auto declared = source_.samplers.find(number.value_or(UINT32_MAX));
    return {.kind = Kind::sampler,
            .is_array = is_array,
            .sampler =
                word(declared != source_.samplers.end() ? declared->second : number.value_or(0))};
  }
  const bool is_block = types_.is(type, spv::OpTypeStruct);
  if (!is_block && !types_.is(type, spv::OpTypeImage))
    not_modelled(module_, module_.definition(type), "in a descriptor");
  const auto found = interface_.descriptors.find(
      {module_.decoration(each.result, spv::DecorationDescriptorSet).value_or(0),
       module_.decoration(each.result, spv::DecorationBinding).value_or(0)});
  if (found == interface_.descriptors.end()) not_modelled(module_, each, "without a binding");
  Variable made{.kind = is_block ? Kind::buffer : Kind::image,
                .is_counter = found->second.is_counter,
                .is_array = is_array};
  const auto has = [&](spv::Decoration which) {
    return module_.decoration(each.result, which) || module_.decoration(type, which, 0);
  };
  made.is_coherent = has(spv::DecorationCoherent) || has(spv::DecorationVolatile);
  made.is_readable = !has(spv::DecorationNonReadable);
  made.is_writable = !has(spv::DecorationNonWritable);
  for (const auto& [element, slot] : found->second.elements) {
    const auto resource = std::ranges::find(resources_, slot, &Resource::slot);
    if (resource == resources_.end()) not_modelled(module_, each, "without a binding");
    made.resources[element] = static_cast<ir::ResourceId>(resource - resources_.begin());
    if (resource->layout == Layout::constants) made.kind = Kind::constants;
    if (is_block ? is_typed(resource->layout) && !made.is_counter
                 : !image_suits(module_, type, *resource))
      not_modelled(module_, each, "for a view of this kind");
  }
  return made;
}

Scalars Lowering::built_in(const Instruction& variable, uint32_t which) {
  using enum ir::FixedInput;
  const auto three = [](Reg first) { return Scalars{first, first + 1, first + 2}; };
  switch (which) {
    case spv::BuiltInGlobalInvocationId: return three(ir::kThreadId);
    case spv::BuiltInWorkgroupId: return three(ir::kGroupId);
    case spv::BuiltInLocalInvocationId: return three(ir::kIdInGroup);
    case spv::BuiltInLocalInvocationIndex: return {ir::kFlatIdInGroup};
    case spv::BuiltInFragCoord:
      return {ir::kPosition, ir::kPosition + 1, varying(out_, stage_slot(ir::kPositionLocation, 2)),
              varying(out_, stage_slot(ir::kPositionLocation, 3))};
    case spv::BuiltInFrontFacing: return {out_.fixed_input(front_face)};
    case spv::BuiltInHelperInvocation: return {op(IntOp::eq, ir::kActive, ir::kZero)};
    case spv::BuiltInSampleMask: return {op(IntOp::and_, ir::kActive, out_.fixed_input(coverage))};
    case spv::BuiltInPrimitiveId: return {out_.fixed_input(primitive)};
    case spv::BuiltInSampleId: return {out_.fixed_input(ir::FixedInput::sample)};
    case spv::BuiltInLayer: return {out_.fixed_input(layer)};
    case spv::BuiltInViewportIndex: return {out_.fixed_input(viewport)};
    default: not_modelled(module_, variable, "for this built-in");
  }
}

/// Of each scalar of a pixel shader's input or output.
std::vector<uint32_t> Lowering::stage_slots(const Instruction& variable) {
  const auto which = module_.decoration(variable.result, spv::DecorationBuiltIn);
  const std::optional<uint32_t> location =
      which == spv::BuiltInFragDepth    ? ir::kDepthLocation
      : which == spv::BuiltInSampleMask ? ir::kMaskLocation
      : which == spv::BuiltInFragStencilRefEXT
          ? std::optional<uint32_t>(ir::kStencilLocation)
          : module_.decoration(variable.result, spv::DecorationLocation);
  if (!location) not_modelled(module_, variable, "without a location");
  const Id type = types_.pointee(variable.type);
  const uint32_t each = types_.scalars(types_.is_array(type) ? types_.element(type) : type);
  if (module_.decoration(variable.result, spv::DecorationIndex).value_or(0) != 0)
    not_modelled(module_, variable, "as the second source of a blend");
  const uint32_t first = ir::stage_slot(
      *location, module_.decoration(variable.result, spv::DecorationComponent).value_or(0));
  std::vector<uint32_t> slots(types_.scalars(type));
  for (uint32_t i = 0; i < slots.size(); ++i) slots[i] = first + ir::stage_slot(i / each, i % each);
  return slots;
}

Variable Lowering::in_stage_input(const Instruction& each) {
  Scalars given;
  if (const auto which = module_.decoration(each.result, spv::DecorationBuiltIn)) {
    given = built_in(each, *which);
  } else {
    for (const uint32_t slot : stage_slots(each)) given.push_back(varying(out_, slot));
  }
  if (given.size() != types_.scalars(types_.pointee(each.type)))
    not_modelled(module_, each, "with this type");
  const Reg first = out_.allocate(static_cast<uint32_t>(given.size()), {});
  for (uint32_t i = 0; i < given.size(); ++i) move(first + i, given[i]);
  return {Kind::registers, first};
}

// Inputs are set before anything else runs.
void Lowering::declare_interface(const Instruction& entry_point) {
  for (const Id id : entry_point.from(3 + entry_point.string_at(2).size() / 4)) {
    const Instruction& each = *(at_ = &module_.definition(id));
    if (each[0] != spv::StorageClassInput && each[0] != spv::StorageClassOutput) continue;
    out_.set_line(each.line);
    const Reg first = value(id).pointer->variable->first;
    if (each[0] == spv::StorageClassInput) continue;
    for (uint32_t i = 0; const uint32_t slot : stage_slots(each)) outputs_[slot] = first + i++;
  }
}

void Lowering::lower_access_chain() {
  Pointer chain = pointer(0);
  chain.is_non_uniform = false;  // it is what is accessed that must say so
  const Kind kind = chain.variable->kind;
  const auto layout = kind == Kind::registers || kind == Kind::shared ? Types::Layout::packed
                                                                      : Types::Layout::decorated;
  for (const Id id : at_->from(1)) {
    const Reg index = value(id).scalars.at(0);
    if (chain.variable->is_array && !chain.element) {
      chain.element = index;
      chain.type = types_.element(chain.type);
      continue;
    }
    const std::optional<Word> known = out_.constant_in(index);
    const bool is_member = types_.is(chain.type, spv::OpTypeStruct);
    const uint32_t length = is_member ? 0 : types_.length(chain.type);
    if (is_member || (known && *known < length)) {
      const Types::Part part = types_.part(chain.type, literal(id), layout);
      chain.offset += part.offset;
      chain.type = part.type;
    } else {
      chain.indices.push_back({index, types_.stride(chain.type, layout), length});
      chain.type = types_.element(chain.type);
    }
  }
  define(Lowered{{}, std::move(chain)});
}

}  // namespace dxatom::spirv
