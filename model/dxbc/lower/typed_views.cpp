// Typed views: Functional Specification 3.2, 19.1.3.3, 22.4.6, 22.4.8, 22.4.9 and 22.4.14.

#include <fmt/format.h>

#include <bit>

#include "model/dxbc/lower/instruction_lowering.h"

namespace dxatom::dxbc {
namespace {

constexpr Word kFloatOne = std::bit_cast<Word>(1.0F);

}  // namespace

ir::Address InstructionLowering::texel_address(ir::ResourceId resource) {
  const Resource& own = declared_.resources[resource];
  ir::Address address = address_in(resource);
  Reg& x = address.components[0];
  if (own.slot.kind == SlotKind::srv && is_texture(own.layout)) {
    for (uint32_t axis = 0; axis < spatial_axes(own.layout); ++axis) {
      const auto offset = static_cast<Word>(at_->texel_offset(axis));
      Reg& along = address.components[axis];
      if (offset != 0) along = out_.integer(IntOp::add, along, out_.constant(offset));
    }
    // A view has one mip level, so any other is out of bounds.
    const Reg level = source(at_->operands[info(at_->opcode).destinations], 3);
    assume_one_mip(own, level);
    x = out_.integer(IntOp::select, level, out_.constant(kAllBits), x);
  }
  if (own.element_words > 1) {
    // An index that is too large to scale keeps its low bits, which `stride-wrap` needs.
    constexpr Word kPastEveryView = 1U << 29;
    const Reg too_large = out_.integer(IntOp::uge, x, out_.constant(kPastEveryView));
    x = out_.integer(IntOp::bit_select, out_.constant(kPastEveryView - 1), x,
                     out_.integer(IntOp::and_, too_large, out_.constant(kPastEveryView)));
    x = out_.integer(IntOp::mul, x, out_.constant(own.element_words));
  }
  return address;
}

ir::Address InstructionLowering::word_of(ir::Address texel, uint32_t word) {
  if (word != 0)
    texel.components[0] = out_.integer(IntOp::add, texel.components[0], out_.constant(word));
  return texel;
}

ir::Reg InstructionLowering::unpack(Reg word, const Channel& channel, ChannelType type) {
  if (channel.width == 32) return word;
  const bool is_signed = type == ChannelType::sint || type == ChannelType::snorm;
  const Reg field =
      lower_integer(out_, is_signed ? Opcode::ibfe : Opcode::ubfe, false,
                    {out_.constant(channel.width), out_.constant(channel.shift), word});
  if (is_integer(type)) return field;
  if (type == ChannelType::floating) return convert(FloatOp::from_small, field, channel.width);
  return convert(is_signed ? FloatOp::from_snorm : FloatOp::from_unorm, field, channel.width);
}

/// The channel's bits, not yet shifted or masked. An integer that does not fit is clamped.
ir::Reg InstructionLowering::pack(Reg value, const Channel& channel, ChannelType type) {
  const Word most = (1U << channel.width) - 1;
  switch (type) {
    case ChannelType::uint: return out_.integer(IntOp::umin, value, out_.constant(most));
    case ChannelType::sint:
      value = out_.integer(IntOp::smin, value, out_.constant(most / 2));
      return out_.integer(IntOp::smax, value, out_.constant(~(most / 2)));
    case ChannelType::unorm: return convert(FloatOp::to_unorm, value, channel.width);
    case ChannelType::snorm: return convert(FloatOp::to_snorm, value, channel.width);
    case ChannelType::floating: break;
  }
  return convert(FloatOp::to_small, value, channel.width);
}

void InstructionLowering::lower_typed_load(ir::ResourceId resource) {
  if (declared_.resources[resource].is_placeholder)
    return write_open(Reason::unmodelled_instruction);
  const FormatInfo& format = info(declared_.resources[resource].format);
  const ir::Address texel = texel_address(resource);
  std::array<std::optional<Reg>, 4> words;
  Results results = load_results();
  for (const uint8_t c : components_of(at_->operands[0])) {
    const uint8_t component = at_->memory()->swizzle[c];
    const Channel channel = format.channel(component);
    if (channel.width == 0) {
      results[0][c] = out_.constant(component < 3 ? 0 : is_integer(format.type) ? 1 : kFloatOne);
      continue;
    }
    std::optional<Reg>& word = words[channel.word];
    if (!word) word = load(word_of(texel, channel.word));
    results[0][c] = unpack(*word, channel, format.type);
  }
  write_results(results);
}

void InstructionLowering::lower_typed_store(ir::ResourceId resource) {
  const FormatInfo& format = info(declared_.resources[resource].format);
  const ir::Address texel = texel_address(resource);
  Vector words{};
  for (uint32_t c = 0; c < 4 && format.channel(c).width != 0; ++c) {
    const Channel channel = format.channel(c);
    const Reg value = source(at_->operands.back(), c);
    Reg& word = words[channel.word];
    word = channel.width == 32
               ? value
               : lower_integer(out_, Opcode::bfi, false,
                               {out_.constant(channel.width), out_.constant(channel.shift),
                                pack(value, channel, format.type), word});
  }
  for (uint32_t word = 0; word < format.words(); ++word)
    out_.emit(ir::Store{word_of(texel, word), words[word]});
}

void InstructionLowering::assume_one_mip(const Resource& texture, Reg level) {
  if (!texture.is_uav() && level != ir::kZero)
    out_.emit(ir::Assumption{"a texture has one mip level", level});
}

// Each component is a function of the sources, which is named by all else that the instruction
// says.
void InstructionLowering::lower_sample() {
  const OpcodeInfo& opcode = info(at_->opcode);
  const Reg unknown = open(Reason::filtering);
  std::string name = fmt::format("{} {} {} {}", opcode.mnemonic, at_->texel_offset(0),
                                 at_->texel_offset(1), at_->texel_offset(2));
  const auto apply = [&](const std::string& function, std::array<Reg, 3> operands) {
    return out_.produce(
        ir::Uninterpreted{std::hash<std::string>()(function), Reason::filtering, operands});
  };
  Reg sources = ir::kZero;
  for (size_t i = opcode.destinations; i < opcode.operand_count; ++i) {
    const Operand& operand = at_->operands[i];
    if (is_source(opcode.roles[i])) {
      for (const uint32_t c : {0, 2})
        sources = apply("sources", {sources, source(operand, c, opcode.roles[i]),
                                    source(operand, c + 1, opcode.roles[i])});
    } else if (declared_.has_ranges || operand.indices.empty() ||
               !operand.indices[0].relative.empty()) {
      sources = unknown;  // its name does not tell which it is
    } else {
      name += fmt::format(" {}.{}", operand.reg().name(),
                          &operand == at_->memory() ? 0 : operand.swizzle[0]);
    }
  }
  Results results{Vector{}, Vector{unknown, unknown, unknown, unknown}};
  for (const uint8_t c : components_of(at_->operands[0]))
    results[0][c] = apply(name + "xyzw" [at_->memory()->swizzle[c]], { sources });
  write_results(results);
}

/// In texels, structs, or the bytes of a raw view.
ir::Reg InstructionLowering::size_along(ir::ResourceId resource, uint8_t axis) {
  const Resource& own = declared_.resources[resource];
  const Reg size = out_.produce(ir::ResourceSize{resource, axis});
  const bool in_words = axis == 0 && is_typed(own.layout) && own.element_words > 1;
  return in_words ? out_.integer(IntOp::udiv, size, out_.constant(own.element_words)) : size;
}

void InstructionLowering::lower_size_query(ir::ResourceId resource) {
  if (at_->opcode == Opcode::bufinfo) {
    const Reg size = size_along(resource, 0);
    return write_results({Vector{size, size, size, size}});
  }
  const Resource& own = declared_.resources[resource];
  const Reg level = source(at_->operands[1], 0);
  assume_one_mip(own, level);
  Results results{};
  for (const uint8_t c : components_of(at_->operands[0])) {
    const uint8_t axis = at_->memory()->swizzle[c];
    Reg& size = results[0][c] = out_.constant(axis == 3 ? 1 : 0);  // mip levels, or an absent axis
    if (axis < address_components(own.layout))
      size = out_.integer(IntOp::select, level, ir::kZero, size_along(resource, axis));
    if (axis == 3) assume_one_mip(own, size);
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
