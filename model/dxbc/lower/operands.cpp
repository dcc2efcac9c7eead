// Sources with their swizzles and modifiers, and destinations with their masks.

#include "model/dxbc/lower/instruction_lowering.h"

namespace dxatom::dxbc {

ir::Reg InstructionLowering::index(const Index& index) {
  const Reg offset = out_.constant(index.offset);
  return index.relative.empty() ? offset
                                : out_.integer(IntOp::add, source(index.relative[0], 0), offset);
}

/// The register that a range is indexed to.
ir::Reg InstructionLowering::range_index(const Operand& operand) {
  const Reg chosen = index(declared_.register_index(operand));
  if (!operand.non_uniform) out_.emit(ir::AssumeUniform{chosen});
  return chosen;
}

ir::Reg InstructionLowering::is_chosen(Reg range_index, ir::ResourceId member) {
  return out_.integer(IntOp::eq, range_index,
                      out_.constant(declared_.resources[member].slot.number));
}

/// `missed` holds where the index chose none of the registers that are bound.
void InstructionLowering::assume_bound(const Operand& operand, Reg range_index, Reg missed) {
  const BindingRange& range = declared_.ranges.at(operand.reg());
  const Word first = range.first.slot.number;
  if (range.members.size() > range.last - first) return;
  const Reg inside = out_.integer(IntOp::uge, out_.constant(range.last - first),
                                  out_.integer(IntOp::sub, range_index, out_.constant(first)));
  out_.emit(
      ir::Assumption{"the rest of a range is unbound", out_.integer(IntOp::and_, inside, missed)});
}

ir::Reg InstructionLowering::constant(const Operand& operand, uint8_t component) {
  if (!operand.indices[0].relative.empty()) return unmodelled_input_;  // a class instance's
  const Reg vector = index(operand.indices.back());
  if (declared_.register_index(operand).relative.empty()) {
    return out_.produce(ir::ConstantLoad{declared_.reached(operand)[0], vector, component});
  }
  const Reg chosen = range_index(operand);
  Reg value = open(Reason::out_of_bounds);
  Reg missed = out_.constant(kAllBits);
  for (const ir::ResourceId member : declared_.reached(operand)) {
    const Reg same = is_chosen(chosen, member);
    missed = out_.integer(IntOp::select, same, ir::kZero, missed);
    value = out_.integer(IntOp::select, same,
                         out_.produce(ir::ConstantLoad{member, vector, component}), value);
  }
  assume_bound(operand, chosen, missed);
  return value;
}

ir::Array InstructionLowering::array_of(const Operand& operand, uint8_t component) const {
  return {arrays_.at(operand.number()) + component, declared_.arrays.at(operand.number()), 4};
}

ir::Reg InstructionLowering::unmodified(const Operand& operand, uint8_t component) {
  const auto id = [&](Reg first) { return component < 3 ? first + component : unmodelled_input_; };
  switch (operand.file) {
    case RegisterFile::temp: return temps_ + (4 * operand.number() + component);
    case RegisterFile::literal:
      return out_.constant(operand.literal[component % operand.literal.size()]);
    case RegisterFile::constants: return constant(operand, component);
    case RegisterFile::indexable:
      return out_.produce(
          ir::ArrayLoad{array_of(operand, component), index(operand.indices.back())});
    case RegisterFile::immediate_constants: {  // 0 past its end (7.5.1)
      const Reg vector = index(operand.indices[0]);
      const Reg inside = out_.integer(IntOp::ult, vector, out_.constant(immediates_.length));
      const ir::Array column{immediates_.first + component, immediates_.length, immediates_.stride};
      return out_.integer(IntOp::and_, inside, out_.produce(ir::ArrayLoad{column, vector}));
    }
    case RegisterFile::thread_id: return id(ir::kThreadId);
    case RegisterFile::group_id: return id(ir::kGroupId);
    case RegisterFile::id_in_group: return id(ir::kIdInGroup);
    case RegisterFile::flat_id_in_group: return ir::kFlatIdInGroup;
    case RegisterFile::input: return draw_input(operand, component);
    case RegisterFile::primitive_id: return primitive_id_;
    case RegisterFile::coverage_in: return coverage_;
    default: return unmodelled_input_;  // a case cannot set the other stage inputs
  }
}

ir::Reg InstructionLowering::varying(const Operand& operand, uint8_t component) {
  if (!has_interface_) return unmodelled_input_;
  const auto first = declared_.draw_inputs.find({operand.number(), 0});
  if (first == declared_.draw_inputs.end() || first->second != DrawInput::position)
    return ir::varying(out_, ir::stage_slot(operand.number(), component));
  // The rasterizer interpolates the reciprocal of w.
  const Reg value = ir::varying(out_, ir::stage_slot(ir::kPositionLocation, component));
  return component == 3 ? convert(FloatOp::rcp, value) : value;
}

std::optional<ir::Reg> InstructionLowering::output(const Operand& operand, uint8_t component) {
  using enum RegisterFile;
  if (!has_interface_) return std::nullopt;
  const uint32_t location = operand.file == RegisterFile::output ? operand.number()
                            : operand.file == coverage_out       ? ir::kMaskLocation
                            : operand.file == stencil_out        ? ir::kStencilLocation
                                                                 : ir::kDepthLocation;
  const auto [entry, is_new] = outputs.try_emplace(ir::stage_slot(location, component));
  if (is_new) entry->second = out_.allocate(1, Value::open(Cause::of(Reason::uninitialized, 0)));
  return entry->second;
}

/// A draw has one instance, layer and viewport. Pixels come from its one triangle, which faces the
/// front, and have one sample each.
ir::Reg InstructionLowering::draw_input(const Operand& operand, uint8_t component) {
  const auto found = declared_.draw_inputs.find({operand.number(), component});
  if (operand.indices.size() != 1 || !operand.indices[0].relative.empty()) return unmodelled_input_;
  if (found == declared_.draw_inputs.end()) return varying(operand, component);
  switch (found->second) {
    case DrawInput::position: return ir::kPosition + component;
    case DrawInput::vertex_id: return ir::kThreadId;
    case DrawInput::is_front_face: return fixed_input(ir::FixedInput::front_face);
    case DrawInput::layer: return fixed_input(ir::FixedInput::layer);
    case DrawInput::viewport: return fixed_input(ir::FixedInput::viewport);
    case DrawInput::primitive_id: return fixed_input(ir::FixedInput::primitive);
    case DrawInput::sample_index: return fixed_input(ir::FixedInput::sample);
    case DrawInput::instance_id: break;
  }
  return ir::kZero;
}

ir::Reg InstructionLowering::fixed_input(ir::FixedInput which) {
  return has_interface_ ? out_.fixed_input(which) : out_.constant(ir::value_of(which));
}

ir::Reg InstructionLowering::source(const Operand& operand, uint32_t component, OperandRole role) {
  if (operand.precision != 0) return open(Reason::min_precision);
  Reg value = unmodified(operand, operand.swizzle[component]);
  if (role == OperandRole::signed_source)
    return operand.negate ? out_.integer(IntOp::sub, ir::kZero, value) : value;
  if (operand.absolute) value = convert(FloatOp::abs, value);
  return operand.negate ? convert(FloatOp::negate, value) : value;
}

std::vector<uint8_t> InstructionLowering::components_of(const Operand& destination) {
  std::vector<uint8_t> components;
  for (uint8_t c = 0; c < 4 && destination.file != RegisterFile::null; ++c) {
    if ((destination.written() >> c & 1) != 0) components.push_back(c);
  }
  return components;
}

void InstructionLowering::write_results(Results results) {
  std::vector<std::tuple<const Operand*, uint8_t, Reg>> writes;
  for (size_t d = 0; d < info(at_->opcode).destinations; ++d) {
    const Operand& destination = at_->operands[d];
    for (const uint8_t c : components_of(destination)) {
      Reg value = results[d][c];
      if (at_->has(control::kSaturate)) value = convert(FloatOp::saturate, value);
      writes.emplace_back(&destination, c,
                          destination.precision != 0 ? open(Reason::min_precision) : value);
    }
  }
  for (const auto& [destination, component, value] : writes) {
    const Reg temp = temps_ + (4 * destination->number() + component);
    if (destination->file == RegisterFile::indexable) {
      out_.emit(
          ir::ArrayStore{array_of(*destination, component), index(destination->indices[1]), value});
    } else if (destination->file == RegisterFile::temp && writes.size() == 1) {
      out_.move_last_use(temp, value);
    } else if (destination->file == RegisterFile::temp) {  // two results may be the same register
      out_.emit(ir::IntArith{IntOp::mov, {value}, temp});
    } else if (const std::optional<Reg> kept = output(*destination, component)) {
      out_.emit(ir::IntArith{IntOp::mov, {value}, *kept});
    }
  }
}

void InstructionLowering::write_open(Reason reason) {
  Vector unknown;
  unknown.fill(open(reason));
  write_results({unknown, unknown});
}

}  // namespace dxatom::dxbc
