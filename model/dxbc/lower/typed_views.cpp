// Typed views: Functional Specification 3.2, 19.1.3.3, 22.4.6, 22.4.8, 22.4.9 and 22.4.14.

#include "model/dxbc/lower/instruction_lowering.h"
#include "model/ir/uninterpreted.h"

namespace dxatom::dxbc {

ir::Texel InstructionLowering::texel_in(ir::ResourceId resource) {
  const Resource& own = declared_.resources[resource];
  ir::Address address = address_in(resource);
  if (own.slot.kind == SlotKind::srv && is_texture(own.layout)) {
    for (uint32_t axis = 0; axis < spatial_axes(own.layout); ++axis) {
      const auto offset = static_cast<Word>(at_->texel_offset(axis));
      Reg& along = address.components[axis];
      if (offset != 0) along = out_.integer(IntOp::add, along, out_.constant(offset));
    }
    const Reg level = source(at_->operands[info(at_->opcode).destinations], 3);
    assume_one_mip(out_, own, level);
    address.components[0] = on_first_level(out_, address.components[0], level);
  }
  return {out_, own, address, allows_fast_math()};
}

void InstructionLowering::lower_typed_load(ir::ResourceId resource) {
  if (declared_.resources[resource].is_placeholder)
    return write_open(Reason::unmodelled_instruction);
  ir::Texel texel = texel_in(resource);
  Results results = load_results();
  for (const uint8_t c : components_of(at_->operands[0]))
    results[0][c] = texel.load(at_->memory()->swizzle[c]);
  write_results(results);
}

void InstructionLowering::lower_typed_store(ir::ResourceId resource) {
  texel_in(resource).store([&](uint32_t c) { return source(at_->operands.back(), c); });
}

/// Empty if the operands do not tell which texture or sampler it is.
std::optional<ir::Sample> InstructionLowering::describe_sample() {
  const OpcodeInfo& opcode = info(at_->opcode);
  const std::span operands = std::span(at_->operands).subspan(opcode.destinations);
  const bool has_offsets = opcode.mnemonic.starts_with("gather4_po");
  const size_t first_extra = at_->opcode == Opcode::ldms ? 2 : has_offsets ? 4 : 3;
  const Operand& sampler = operands[first_extra - 1];
  for (const Operand* each : {at_->memory(), &sampler}) {
    if (each->indices.empty() || !each->indices[0].relative.empty() ||
        !each->indices.back().relative.empty())
      return std::nullopt;
  }
  const Resource& texture = declared_.resources[declared_.reached(*at_->memory())[0]];
  const uint32_t axes = texture.is_cube ? 3 : spatial_axes(texture.layout);
  const auto range = declared_.samplers.find(sampler.indices[0].offset);
  const Word identity = (range == declared_.samplers.end() ? SamplerRange() : range->second)
                            .identity_of(sampler.indices.back().offset);
  ir::Sample sample{at_->opcode == Opcode::gather4_po     ? "gather4"
                    : at_->opcode == Opcode::gather4_po_c ? "gather4_c"
                                                          : opcode.mnemonic,
                    texture.slot,
                    {at_->opcode == Opcode::ldms ? ir::kZero : out_.constant(identity)}};
  const auto add = [&](size_t operand, uint32_t components) {
    for (uint32_t c = 0; c < components; ++c)
      sample.arguments.push_back(
          source(operands[operand], c, opcode.roles.at(opcode.destinations + operand)));
  };
  add(0, at_->opcode == Opcode::lod ? axes
         : texture.is_cube_array    ? 4
                                    : address_components(texture.layout));
  if (has_offsets) add(1, 2);
  for (uint32_t axis = has_offsets ? 2 : 0; axis < axes; ++axis)
    sample.arguments.push_back(out_.constant(static_cast<Word>(at_->texel_offset(axis))));
  for (size_t i = first_extra; i < operands.size(); ++i)
    add(i, opcode.mnemonic.starts_with("sample_d") && i < first_extra + 2 ? axes : 1);
  if (sample.kind.starts_with("gather4") && !opcode.mnemonic.ends_with("_c"))
    sample.arguments.push_back(out_.constant(sampler.swizzle[0]));
  return sample;
}

void InstructionLowering::lower_sample() {
  const Reg unknown = open(Reason::filtering);
  const std::optional<ir::Sample> described = describe_sample();
  if (!described) return write_open(Reason::filtering);
  // A comparison has one result, whatever the swizzle.
  const bool is_scalar =
      described->kind.starts_with("sample_c") && described->kind != "sample_cl_s";
  const auto channel = [&](uint8_t c) { return is_scalar ? 0 : at_->memory()->swizzle[c]; };
  uint8_t mask = 0;
  for (const uint8_t c : components_of(at_->operands[0])) mask |= 1U << channel(c);
  const Vector texel = sample(out_, *described, mask);
  Results results{Vector{}, Vector{unknown, unknown, unknown, unknown}};
  for (const uint8_t c : components_of(at_->operands[0])) results[0][c] = texel[channel(c)];
  write_results(results);
}

void InstructionLowering::lower_derivative() {
  // The plain forms are coarse in model 5.
  const std::string kind = std::string(at_->mnemonic().substr(0, 9)) +
                           (at_->mnemonic().ends_with("fine") ? "_fine" : "");
  Results results{};
  for (const uint8_t c : components_of(at_->operands[0]))
    results[0][c] = derivative(out_, kind, source(at_->operands[1], c, OperandRole::float_source));
  write_results(results);
}

void InstructionLowering::lower_size_query(ir::ResourceId resource) {
  if (at_->opcode == Opcode::bufinfo) {
    const Reg size = size_along(out_, declared_.resources[resource], resource, 0);
    return write_results({Vector{size, size, size, size}});
  }
  const Resource& own = declared_.resources[resource];
  const Reg level = source(at_->operands[1], 0);
  assume_one_mip(out_, own, level);
  Results results{};
  for (const uint8_t c : components_of(at_->operands[0])) {
    const uint8_t axis = at_->memory()->swizzle[c];
    Reg& size = results[0][c] = out_.constant(axis == 3 ? 1 : 0);  // mip levels, or an absent axis
    if (axis < address_components(own.layout))
      size = out_.integer(IntOp::select, level, ir::kZero, size_along(out_, own, resource, axis));
    if (axis == 3) assume_one_mip(out_, own, size);
    if (own.is_placeholder && axis >= 2) size = open(Reason::unmodelled_instruction);
    if (at_->has(control::kIntegerSizes)) continue;
    size = out_.produce(ir::FloatArith{{FloatOp::from_uint}, {size}});
    if (at_->has(control::kReciprocalSizes) && axis < spatial_axes(own.layout)) {
      size = out_.produce(ir::FloatArith{{FloatOp::rcp}, {size}});
    }
  }
  write_results(results);
}

}  // namespace dxatom::dxbc
