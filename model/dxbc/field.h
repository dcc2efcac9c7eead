#pragma once

#include <cstdint>

namespace dxatom::dxbc {

/// A run of bits in a token.
struct Field {
  uint32_t shift;
  uint32_t width;

  [[nodiscard]] constexpr uint32_t max() const { return (1U << width) - 1; }
  [[nodiscard]] constexpr uint32_t get(uint32_t token) const { return (token >> shift) & max(); }
  template <class T>
  [[nodiscard]] constexpr uint32_t put(T value) const {
    return (static_cast<uint32_t>(value) & max()) << shift;
  }
};

}  // namespace dxatom::dxbc
