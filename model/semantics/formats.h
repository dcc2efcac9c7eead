#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace dxatom {

/// What a typed view is declared to return, numbered as D3D_RESOURCE_RETURN_TYPE.
enum class ChannelType : uint8_t { unorm = 1, snorm, sint, uint, floating };

constexpr bool is_integer(ChannelType type) {
  return type == ChannelType::sint || type == ChannelType::uint;
}

/// A DXGI_FORMAT. The ones that code refers to have names here; all_formats has the rest.
enum class Format : uint8_t {
  rgba32_float = 2,
  rgba32_uint = 3,
  rgba32_sint = 4,
  rgba8_unorm = 28,
  rgba8_snorm = 31,
  r32_float = 41,
  r32_uint = 42,
  r32_sint = 43,
};

/// Where a channel lies in a texel's words.
struct Channel {
  uint32_t word;
  uint32_t shift;
  uint32_t width;
};

struct FormatInfo {
  Format format;
  std::string_view name;  // without DXGI_FORMAT_
  ChannelType type;
  std::array<uint8_t, 4> widths;  // in bits, as they lie in memory; 0 for an absent channel
  bool blue_first = false;

  [[nodiscard]] uint32_t bits() const { return widths[0] + widths[1] + widths[2] + widths[3]; }
  /// A texel narrower than a word has one to itself.
  [[nodiscard]] uint32_t words() const { return (bits() + 31) / 32; }
  /// Red is 0 and alpha 3.
  [[nodiscard]] Channel channel(uint32_t component) const;
};

std::span<const FormatInfo> all_formats();
const FormatInfo& info(Format format);

}  // namespace dxatom
