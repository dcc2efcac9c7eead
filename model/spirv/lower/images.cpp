// Images and texel buffers. A texel buffer that holds a raw or structured view has one word in each
// texel.

#include "model/ir/texels.h"
#include "model/ir/uninterpreted.h"
#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {

Lowering::ImageOperands Lowering::image_operands(size_t mask_at) {
  constexpr uint32_t kWithoutIds = ~(2 * spv::ImageOperandsMakeTexelVisibleMask - 1U) & 0xffff;
  constexpr uint32_t kUnmodelled =
      Word{spv::ImageOperandsConstOffsetsMask} | spv::ImageOperandsMinLodMask | ~0xffffU;
  ImageOperands operands;
  const uint32_t mask = mask_at < at_->operands.size() ? (*at_)[mask_at] : 0;
  if ((mask & kUnmodelled) != 0) unsupported("with these image operands");
  for (uint32_t bit = 1, next = mask_at + 1; bit <= mask; bit *= 2) {
    if ((mask & bit) == 0) continue;
    Scalars& own =
        operands[bit == spv::ImageOperandsConstOffsetMask ? uint32_t{spv::ImageOperandsOffsetMask}
                                                          : bit];
    for (int ids = (bit & kWithoutIds) != 0            ? 0
                   : bit == spv::ImageOperandsGradMask ? 2
                                                       : 1;
         ids > 0; --ids)
      std::ranges::copy(scalars(next++), std::back_inserter(own));
  }
  return operands;
}

ir::Address Lowering::texel_address(const Pointer& image, ir::ResourceId resource,
                                    const Scalars& at) {
  const Layout layout = resources_[resource].layout;
  if (!is_typed(layout) || image.variable->is_counter) return address_of(image, resource, at.at(0));
  ir::Address address{resource};
  for (uint32_t axis = 0; axis < address_components(layout); ++axis)
    address.components[axis] = axis < at.size() ? at[axis] : ir::kZero;
  return address;
}

Scalars Lowering::access_texel(bool writes) {
  const Pointer image = pointer(0);
  const ImageOperands operands = image_operands(writes ? 3 : 2);
  if (operands.contains(spv::ImageOperandsSampleMask)) return sample();
  require_allowed(image, writes ? AccessKind::store : AccessKind::load);
  std::optional<Word> scope;
  for (const uint32_t bit :
       {spv::ImageOperandsMakeTexelAvailableMask, spv::ImageOperandsMakeTexelVisibleMask}) {
    if (operands.contains(bit)) scope = out_.constant_in(operands.at(bit).at(0));
  }
  Scalars at = scalars(1);
  if (const auto offsets = operands.find(spv::ImageOperandsOffsetMask); offsets != operands.end()) {
    for (size_t axis = 0; axis < offsets->second.size(); ++axis)
      at.at(axis) = op(IntOp::add, at.at(axis), offsets->second[axis]);
  }
  const auto level = operands.find(spv::ImageOperandsLodMask);
  if (level != operands.end()) at.at(0) = on_first_level(out_, at.at(0), level->second.at(0));
  const size_t results = writes ? 0 : types_.scalars(at_->type);
  return on_resource(image, results, writes, [&](ir::ResourceId resource) {
    const Resource& own = resources_[resource];
    if (own.is_placeholder || (writes && !own.is_writable())) unsupported("on this view");
    if (level != operands.end()) assume_one_mip(out_, own, level->second.at(0));
    ir::Address address = texel_address(image, resource, at);
    address.visibility =
        visibility(image, operands.contains(spv::ImageOperandsNonPrivateTexelMask), scope);
    Resource as_bound = own;
    if (!is_typed(own.layout))
      std::tie(as_bound.format, as_bound.element_words) = std::pair(Format::r32_uint, 1U);
    ir::Texel texel(out_, as_bound, address, false);
    if (writes) {
      texel.store([&](uint32_t c) {
        return c < scalars(2).size() ? scalars(2)[c] : out_.open(Reason::undefined_operation);
      });
    }
    Scalars loaded;
    for (uint8_t c = 0; c < std::min<size_t>(results, 4); ++c) loaded.push_back(texel.load(c));
    return loaded;
  });
}

Scalars Lowering::sample() {
  const spv::Op opcode = at_->opcode;
  const bool gathers = opcode == spv::OpImageGather || opcode == spv::OpImageDrefGather;
  const bool compares = opcode == spv::OpImageSampleDrefImplicitLod ||
                        opcode == spv::OpImageSampleDrefExplicitLod ||
                        opcode == spv::OpImageDrefGather;
  ImageOperands operands = image_operands(gathers || compares ? 3 : 2);
  const auto has = [&](uint32_t bit) { return operands.contains(bit); };
  ir::Sample described;
  if (compares && !gathers && has(spv::ImageOperandsLodMask) &&
      operands[spv::ImageOperandsLodMask] == Scalars{ir::kZero})
    operands.erase(spv::ImageOperandsLodMask);
  described.kind = opcode == spv::OpImageQueryLod      ? "lod"
                   : has(spv::ImageOperandsSampleMask) ? "ldms"
                   : gathers                           ? (compares ? "gather4_c" : "gather4")
                   : opcode == spv::OpImageSampleDrefImplicitLod ? "sample_c"
                   : compares                                    ? "sample_c_lz"
                   : has(spv::ImageOperandsBiasMask)             ? "sample_b"
                   : has(spv::ImageOperandsLodMask)              ? "sample_l"
                   : has(spv::ImageOperandsGradMask)             ? "sample_d"
                                                                 : "sample";
  const size_t results = types_.scalars(at_->type);
  return on_resource(pointer(0), results, false, [&](ir::ResourceId resource) {
    const Resource& texture = resources_[resource];
    const uint32_t axes = texture.is_cube ? 3 : spatial_axes(texture.layout);
    const uint32_t coordinates = opcode == spv::OpImageQueryLod ? axes
                                 : texture.is_cube_array        ? 4
                                                         : address_components(texture.layout);
    described.texture = texture.slot;
    Scalars& arguments = described.arguments = {value((*at_)[0]).sampler};
    for (uint32_t c = 0; c < coordinates; ++c) arguments.push_back(scalars(1).at(c));
    Scalars offsets =
        has(spv::ImageOperandsOffsetMask) ? operands[spv::ImageOperandsOffsetMask] : Scalars();
    offsets.resize(axes, ir::kZero);
    std::ranges::copy(offsets, std::back_inserter(arguments));
    if (gathers || compares) arguments.push_back(scalar(2));
    for (const auto& [bit, values] : operands) {
      if (bit != spv::ImageOperandsOffsetMask)
        std::ranges::copy(values, std::back_inserter(arguments));
    }
    const size_t count = std::min<size_t>(results, 4);
    const std::array texel = ir::sample(out_, described, static_cast<uint8_t>((1U << count) - 1));
    return Scalars(texel.begin(), texel.begin() + static_cast<ptrdiff_t>(count));
  });
}

Scalars Lowering::query_size() {
  const size_t axes = types_.scalars(at_->type);
  const Pointer image = pointer(0);
  if (image.variable->is_counter) unsupported("on a counter");
  return on_resource(image, axes, false, [&](ir::ResourceId resource) {
    const Resource& own = resources_[resource];
    if (at_->opcode == spv::OpImageQueryLevels) return Scalars{word(1)};
    if (!is_typed(own.layout)) return Scalars{words_of(resource)};
    const Reg level = at_->opcode == spv::OpImageQuerySizeLod ? scalar(1) : ir::kZero;
    assume_one_mip(out_, own, level);
    Scalars sizes;
    for (uint8_t axis = 0; axis < axes; ++axis) {
      const Reg size = own.is_placeholder && axis >= 2 ? out_.open(Reason::unmodelled_instruction)
                       : axis < address_components(own.layout)
                           ? size_along(out_, own, resource, axis)
                           : word(1);
      sizes.push_back(defined_if(op(IntOp::eq, level, ir::kZero), size));
    }
    return sizes;
  });
}

bool Lowering::lower_image() {
  switch (at_->opcode) {
    case spv::OpSampledImage: define(Lowered{{}, pointer(0), value((*at_)[1]).sampler}); break;
    case spv::OpImage: define(Lowered{{}, pointer(0)}); break;
    case spv::OpImageTexelPointer: {
      Pointer texel = pointer(0);
      texel.type = types_.pointee(at_->type);
      texel.texel = scalars(1);
      texel.is_non_uniform = false;
      define(Lowered{{}, std::move(texel)});
      break;
    }
    case spv::OpImageRead:
    case spv::OpImageFetch: define(access_texel(false)); break;
    case spv::OpImageWrite: access_texel(true); break;
    case spv::OpImageSampleImplicitLod:
    case spv::OpImageSampleExplicitLod:
    case spv::OpImageSampleDrefImplicitLod:
    case spv::OpImageSampleDrefExplicitLod:
    case spv::OpImageGather:
    case spv::OpImageDrefGather:
    case spv::OpImageQueryLod: define(sample()); break;
    case spv::OpImageQuerySize:
    case spv::OpImageQuerySizeLod:
    case spv::OpImageQueryLevels: define(query_size()); break;
    default: return false;
  }
  return true;
}

}  // namespace dxatom::spirv
