#include "model/semantics/formats.h"

#include <algorithm>

namespace dxatom {
namespace {

using enum ChannelType;

constexpr FormatInfo kFormats[] = {
    {Format{2}, "R32G32B32A32_FLOAT", floating, {32, 32, 32, 32}},
    {Format{3}, "R32G32B32A32_UINT", uint, {32, 32, 32, 32}},
    {Format{4}, "R32G32B32A32_SINT", sint, {32, 32, 32, 32}},
    {Format{6}, "R32G32B32_FLOAT", floating, {32, 32, 32}},
    {Format{7}, "R32G32B32_UINT", uint, {32, 32, 32}},
    {Format{8}, "R32G32B32_SINT", sint, {32, 32, 32}},
    {Format{10}, "R16G16B16A16_FLOAT", floating, {16, 16, 16, 16}},
    {Format{11}, "R16G16B16A16_UNORM", unorm, {16, 16, 16, 16}},
    {Format{12}, "R16G16B16A16_UINT", uint, {16, 16, 16, 16}},
    {Format{13}, "R16G16B16A16_SNORM", snorm, {16, 16, 16, 16}},
    {Format{14}, "R16G16B16A16_SINT", sint, {16, 16, 16, 16}},
    {Format{16}, "R32G32_FLOAT", floating, {32, 32}},
    {Format{17}, "R32G32_UINT", uint, {32, 32}},
    {Format{18}, "R32G32_SINT", sint, {32, 32}},
    {Format{24}, "R10G10B10A2_UNORM", unorm, {10, 10, 10, 2}},
    {Format{25}, "R10G10B10A2_UINT", uint, {10, 10, 10, 2}},
    {Format{26}, "R11G11B10_FLOAT", floating, {11, 11, 10}},
    {Format{28}, "R8G8B8A8_UNORM", unorm, {8, 8, 8, 8}},
    {Format{30}, "R8G8B8A8_UINT", uint, {8, 8, 8, 8}},
    {Format{31}, "R8G8B8A8_SNORM", snorm, {8, 8, 8, 8}},
    {Format{32}, "R8G8B8A8_SINT", sint, {8, 8, 8, 8}},
    {Format{34}, "R16G16_FLOAT", floating, {16, 16}},
    {Format{35}, "R16G16_UNORM", unorm, {16, 16}},
    {Format{36}, "R16G16_UINT", uint, {16, 16}},
    {Format{37}, "R16G16_SNORM", snorm, {16, 16}},
    {Format{38}, "R16G16_SINT", sint, {16, 16}},
    {Format{41}, "R32_FLOAT", floating, {32}},
    {Format{42}, "R32_UINT", uint, {32}},
    {Format{43}, "R32_SINT", sint, {32}},
    {Format{49}, "R8G8_UNORM", unorm, {8, 8}},
    {Format{50}, "R8G8_UINT", uint, {8, 8}},
    {Format{51}, "R8G8_SNORM", snorm, {8, 8}},
    {Format{52}, "R8G8_SINT", sint, {8, 8}},
    {Format{54}, "R16_FLOAT", floating, {16}},
    {Format{56}, "R16_UNORM", unorm, {16}},
    {Format{57}, "R16_UINT", uint, {16}},
    {Format{58}, "R16_SNORM", snorm, {16}},
    {Format{59}, "R16_SINT", sint, {16}},
    {Format{61}, "R8_UNORM", unorm, {8}},
    {Format{62}, "R8_UINT", uint, {8}},
    {Format{63}, "R8_SNORM", snorm, {8}},
    {Format{64}, "R8_SINT", sint, {8}},
    {Format{87}, "B8G8R8A8_UNORM", unorm, {8, 8, 8, 8}, true},
};

}  // namespace

Channel FormatInfo::channel(uint32_t component) const {
  const uint32_t position = blue_first && component < 3 ? 2 - component : component;
  uint32_t start = 0;
  for (uint32_t before = 0; before < position; ++before) start += widths[before];
  return {start / 32, start % 32, widths[position]};
}

std::span<const FormatInfo> all_formats() { return kFormats; }

const FormatInfo& info(Format format) {
  return *std::find_if(std::begin(kFormats), std::end(kFormats),
                       [&](const FormatInfo& each) { return each.format == format; });
}

}  // namespace dxatom
