#include <bit>
#include <optional>

#include "model/dxbc/lower/operands.h"

// Typed views: Functional Specification 3.2, 19.1.3.3, 22.4.6, 22.4.8, 22.4.9 and 22.4.14.
namespace dxatom {
namespace {

constexpr uint32_t kRealOne = std::bit_cast<uint32_t>(1.0F);

/// The axes of a texture that offsets and mip levels apply to: all but an array's last.
uint32_t spatial_axes(Layout layout) {
  const bool is_array = layout == Layout::texture1darray || layout == Layout::texture2darray;
  return address_components(layout) - (is_array ? 1 : 0);
}

}  // namespace

Step Emitter::texel_access(Step::Kind kind, uint32_t view) {
  const Resource& memory = declared_.resources[view];
  Step step = access(kind, view);
  Register& x = step.from[0];
  if (memory.slot.file == RegisterFile::resource && is_texture(memory.layout)) {
    for (uint32_t axis = 0; axis < spatial_axes(memory.layout); ++axis) {
      const auto offset = static_cast<uint32_t>(at_->texel_offset(axis));
      if (offset != 0) step.from[axis] = compute(Opcode::iadd, {step.from[axis], literal(offset)});
    }
    // A case binds one mip level, so any other is out of bounds.
    const Register level = source(at_->operands[info(at_->opcode).destinations()], 3);
    x = compute(Opcode::movc, {level, literal(kAllBits), x});
  }
  if (memory.element_words > 1) {
    constexpr uint32_t kPastEveryView = 1U << 28;  // and small enough to scale without wrapping
    x = compute(Opcode::umin, {x, literal(kPastEveryView)});
    x = compute(Opcode::umul, {x, literal(memory.element_words)}, true);
  }
  return step;
}

Step Emitter::word_of(Step texel, uint32_t word) {
  if (word != 0) texel.from[0] = compute(Opcode::iadd, {texel.from[0], literal(word)});
  return texel;
}

Register Emitter::unpack(Register word, const Channel& channel, ChannelType type) {
  if (channel.width == 32) return word;
  const bool is_signed = type == ChannelType::sint || type == ChannelType::snorm;
  const Register field = compute(is_signed ? Opcode::ibfe : Opcode::ubfe,
                                 {literal(channel.width), literal(channel.shift), word});
  if (is_integer(type)) return field;
  return convert(type == ChannelType::floating ? Conversion::from_small
                 : is_signed                   ? Conversion::from_snorm
                                               : Conversion::from_unorm,
                 field, channel.width);
}

/// The channel's bits, not yet shifted or masked. An integer that does not fit is clamped.
Register Emitter::pack(Register value, const Channel& channel, ChannelType type) {
  if (channel.width == 32) return value;
  const uint32_t most = (1U << channel.width) - 1;
  if (type == ChannelType::uint) return compute(Opcode::umin, {value, literal(most)});
  if (type == ChannelType::sint) {
    return compute(Opcode::imax,
                   {compute(Opcode::imin, {value, literal(most / 2)}), literal(~(most / 2))});
  }
  return convert(type == ChannelType::floating ? Conversion::to_small
                 : type == ChannelType::snorm  ? Conversion::to_snorm
                                               : Conversion::to_unorm,
                 value, channel.width);
}

void Emitter::emit_typed_load(uint32_t view) {
  const Resource& memory = declared_.resources[view];
  if (memory.is_placeholder) return deliver_open(Reason::unmodelled_instruction);
  const FormatInfo& format = info(memory.format);
  const Step texel = texel_access(Step::Kind::load, view);
  std::array<std::optional<Register>, 4> words;
  Results results{};
  if (info(at_->opcode).destinations() > 1) results[1].fill(open(Reason::unmodelled_instruction));
  for (const uint8_t c : components_of(at_->operands[0])) {
    const uint8_t component = at_->memory()->swizzle[c];
    const Channel channel = format.channel(component);
    if (channel.width == 0) {
      results[0][c] = literal(component < 3 ? 0 : is_integer(format.type) ? 1 : kRealOne);
      continue;
    }
    std::optional<Register>& word = words[channel.word];
    if (!word) word = produce(word_of(texel, channel.word));
    results[0][c] = unpack(*word, channel, format.type);
  }
  deliver(results);
}

void Emitter::emit_typed_store(uint32_t view) {
  const FormatInfo& format = info(declared_.resources[view].format);
  const Step texel = texel_access(Step::Kind::store, view);
  Vector words;
  words.fill(fixed::kZero);
  for (uint32_t c = 0; c < 4 && format.channel(c).width != 0; ++c) {
    const Channel channel = format.channel(c);
    const Register bits = pack(source(at_->operands.back(), c), channel, format.type);
    Register& word = words[channel.word];
    word = channel.width == 32
               ? bits
               : compute(Opcode::bfi, {literal(channel.width), literal(channel.shift), bits, word});
  }
  for (uint32_t word = 0; word < format.words(); ++word) {
    Step store = word_of(texel, word);
    store.from[4] = words[word];
    emit(store);
  }
}

/// In texels, structs, or the bytes of a raw view.
Register Emitter::size_along(uint32_t view, uint8_t axis) {
  const Resource& memory = declared_.resources[view];
  const Register size = produce({.kind = Step::Kind::size, .component = axis, .target = view});
  const bool in_words = axis == 0 && is_typed(memory.layout) && memory.element_words > 1;
  return in_words ? compute(Opcode::udiv, {size, literal(memory.element_words)}) : size;
}

void Emitter::emit_resinfo(uint32_t view) {
  const Resource& memory = declared_.resources[view];
  const Register level = source(at_->operands[1], 0);
  Results results{};
  for (const uint8_t c : components_of(at_->operands[0])) {
    const uint8_t axis = at_->memory()->swizzle[c];
    Register& size = results[0][c] = literal(axis == 3 ? 1 : 0);  // mip levels, or an absent axis
    if (axis < address_components(memory.layout)) {
      size = compute(Opcode::movc, {level, literal(0), size_along(view, axis)});
    }
    if (memory.is_placeholder && axis >= 2) size = open(Reason::unmodelled_instruction);
    if (at_->has(control::kIntegerSizes)) continue;
    size = real(Opcode::utof, {size});
    if (at_->has(control::kReciprocalSizes) && axis < spatial_axes(memory.layout)) {
      size = real(Opcode::rcp, {size});
    }
  }
  deliver(results);
}

}  // namespace dxatom
