#include "model/spirv/lower/declarations.h"

#include "model/error.h"
#include "model/spirv/types.h"

namespace dxatom::spirv {
namespace {

// These are newer than Debian 12's headers.
constexpr uint32_t kMaximallyReconverges = 6023, kFastMathDefault = 6028;

bool is_harmless(uint32_t mode, const ir::DepthMode& depth) {
  switch (mode) {
    case spv::ExecutionModeEarlyFragmentTests: return depth.is_early;
    case spv::ExecutionModeDepthGreater: return depth.only_rises;
    case spv::ExecutionModeDepthLess: return depth.only_falls;
    case spv::ExecutionModeOriginUpperLeft:
    case spv::ExecutionModeLocalSize:
    case spv::ExecutionModeLocalSizeId:
    case spv::ExecutionModeDepthReplacing:
    case spv::ExecutionModeStencilRefReplacingEXT:
    case spv::ExecutionModeDenormPreserve:
    case spv::ExecutionModeDenormFlushToZero:
    case spv::ExecutionModeSignedZeroInfNanPreserve:
    case spv::ExecutionModeRoundingModeRTE:
    case spv::ExecutionModeRoundingModeRTZ:
    case kMaximallyReconverges:
    case kFastMathDefault: return true;
    default: return false;
  }
}

spv::Dim dimension_of(const Resource& resource) {
  if (!is_texture(resource.layout)) return spv::DimBuffer;
  if (resource.is_cube) return spv::DimCube;
  return std::array{spv::Dim1D, spv::Dim2D, spv::Dim3D}.at(spatial_axes(resource.layout) - 1);
}

}  // namespace

void require_harmless_declarations(const Module& module, const ir::Module& source) {
  bool is_early = false;
  for (const Instruction& each : module.instructions()) {
    if (each.opcode == spv::OpDecorationGroup) not_modelled(module, each);
    if (each.opcode == spv::OpDecorate && each[1] == spv::DecorationRelaxedPrecision)
      not_modelled(module, each, "with this decoration");
    if (each.opcode != spv::OpExecutionMode && each.opcode != spv::OpExecutionModeId) continue;
    if (!is_harmless(each[1], source.depth)) not_modelled(module, each, "with this mode");
    is_early |= each[1] == spv::ExecutionModeEarlyFragmentTests;
  }
  if (source.stage == Stage::pixel && source.depth.is_early && !is_early)
    throw Unsupported("the module lacks EarlyFragmentTests, and the depth test is not modelled");
}

bool image_suits(const Module& module, Id type, const Resource& resource) {
  const Instruction& image = module.definition(type);
  const Instruction& channel = module.definition(image[0]);
  const uint32_t dimension = image[1], arrayed = image[3], multisampled = image[4],
                 format = image[6];
  const bool is_array = resource.is_cube
                            ? resource.is_cube_array
                            : spatial_axes(resource.layout) < address_components(resource.layout);
  const bool is_float = channel.opcode == spv::OpTypeFloat;
  const ChannelType channels = info(resource.format).type;
  const auto only_if = [&](spv::ImageFormat named, Format bound) {
    return format == named && resource.format == bound;
  };
  return resource.layout != Layout::constants && dimension == dimension_of(resource) &&
         (arrayed != 0) == is_array &&
         (multisampled != 0) == (resource.is_placeholder && !resource.is_cube) &&
         is_float != is_integer(channels) &&
         (is_float || (channel[1] != 0) == (channels == ChannelType::sint)) &&
         (format == spv::ImageFormatUnknown || only_if(spv::ImageFormatR32ui, Format::r32_uint) ||
          only_if(spv::ImageFormatR32i, Format::r32_sint) ||
          only_if(spv::ImageFormatR32f, Format::r32_float));
}

}  // namespace dxatom::spirv
