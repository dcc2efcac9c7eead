#include "model/ir/texels.h"

#include <bit>

namespace dxatom::ir {

Texel::Texel(Builder& out, const Resource& resource, Address address, bool fast_math)
    : out_(out),
      format_(info(resource.format)),
      address_(address),
      fast_math_(fast_math),
      is_uav_(resource.is_uav()) {
  if (resource.element_words == 1) return;
  // An index that is too large to scale keeps its low bits, which `stride-wrap` needs.
  constexpr Word kPastEveryView = 1U << 29;
  Reg& x = address_.components[0];
  const Reg too_large = out.integer(IntOp::uge, x, out.constant(kPastEveryView));
  x = out.integer(IntOp::bit_select, out.constant(kPastEveryView - 1), x,
                  out.integer(IntOp::and_, too_large, out.constant(kPastEveryView)));
  x = out.integer(IntOp::mul, x, out.constant(resource.element_words));
}

Address Texel::word_at(uint32_t word) {
  Address address = address_;
  if (word != 0)
    address.components[0] = out_.integer(IntOp::add, address.components[0], out_.constant(word));
  return address;
}

Reg Texel::convert(FloatOp op, Reg value, uint32_t width) {
  return out_.produce(FloatArith{{op, fast_math_, static_cast<uint8_t>(width)}, {value}});
}

Reg Texel::unpack(Reg word, const Channel& channel) {
  if (channel.width == 32) return word;
  const ChannelType type = format_.type;
  const bool is_signed = type == ChannelType::sint || type == ChannelType::snorm;
  const Reg at_top =
      out_.integer(IntOp::shl, word, out_.constant(32 - channel.width - channel.shift));
  const Reg field = out_.integer(is_signed ? IntOp::ashr : IntOp::lshr, at_top,
                                 out_.constant(32 - channel.width));
  if (is_integer(type)) return field;
  if (type == ChannelType::floating) return convert(FloatOp::from_small, field, channel.width);
  return convert(is_signed ? FloatOp::from_snorm : FloatOp::from_unorm, field, channel.width);
}

/// The channel's bits, not yet shifted or masked. An integer that does not fit is clamped.
Reg Texel::pack(Reg value, const Channel& channel) {
  const Word most = (1U << channel.width) - 1;
  switch (format_.type) {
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

Reg Texel::load(uint8_t component) {
  constexpr Word kFloatOne = std::bit_cast<Word>(1.0F);
  const Channel channel = format_.channel(component);
  if (channel.width == 0)
    return out_.constant(component < 3 ? 0 : is_integer(format_.type) ? 1 : kFloatOne);
  std::optional<Reg>& word = loaded_.at(channel.word);
  if (!word) word = out_.produce(Load{word_at(channel.word), fast_math_ && is_uav_});
  return unpack(*word, channel);
}

void Texel::store(const std::function<Reg(uint32_t)>& value_of) {
  std::array<Reg, 4> words{};
  for (uint32_t c = 0; c < 4 && format_.channel(c).width != 0; ++c) {
    const Channel channel = format_.channel(c);
    const Reg value = value_of(c);
    Reg& word = words.at(channel.word);
    if (channel.width == 32) {
      word = value;
      continue;
    }
    const Reg field = out_.integer(IntOp::shl, pack(value, channel), out_.constant(channel.shift));
    word = out_.integer(IntOp::bit_select,
                        out_.constant(((1U << channel.width) - 1) << channel.shift), field, word);
  }
  for (uint32_t word = 0; word < format_.words(); ++word)
    out_.emit(Store{word_at(word), words.at(word)});
}

Reg size_along(Builder& out, const Resource& resource, ResourceId id, uint8_t axis) {
  const Reg size = out.produce(ResourceSize{id, axis});
  const bool in_words = axis == 0 && is_typed(resource.layout) && resource.element_words > 1;
  return in_words ? out.integer(IntOp::udiv, size, out.constant(resource.element_words)) : size;
}

Reg on_first_level(Builder& out, Reg x, Reg level) {
  return out.integer(IntOp::select, level, out.constant(kAllBits), x);
}

void assume_one_mip(Builder& out, const Resource& texture, Reg level) {
  if (!texture.is_uav() && level != kZero)
    out.emit(Assumption{"a texture has one mip level", level});
}

}  // namespace dxatom::ir
