#pragma once

#include <array>
#include <cstdint>

/// Which invocations a dispatch or a draw runs: Functional Specification 5.3.9, 16.13 and 18.6.
namespace dxatom {

using Extent = std::array<uint32_t, 3>;

constexpr uint32_t volume(const Extent& size) { return size[0] * size[1] * size[2]; }

/// The inverse of (z * height + y) * width + x.
constexpr Extent unflatten(uint32_t flat, const Extent& size) {
  return {flat % size[0], flat / size[0] % size[1], flat / size[0] / size[1]};
}

/// Stored campaigns and the runner protocol hold these numbers.
enum class Stage : uint8_t { pixel, vertex, geometry, hull, domain, compute };

/// Caches and tessellation leave the number of invocations to the hardware (5.3.9).
constexpr bool may_repeat_invocations(Stage stage) {
  return stage != Stage::compute && stage != Stage::pixel;
}

/// Pixels run in whole quads of 2 by 2.
constexpr Extent whole_quads(const Extent& covered) {
  return {covered[0] + covered[0] % 2, covered[1] + covered[1] % 2, covered[2]};
}

/// A pixel that only completes a quad is inactive from the start (16.13).
constexpr bool is_helper(const Extent& pixel, const Extent& covered) {
  return pixel[0] >= covered[0] || pixel[1] >= covered[1];
}

}  // namespace dxatom
