#pragma once

#include <bit>
#include <cmath>
#include <random>

#include "model/domain/float_interval.h"

namespace dxatom {

inline uint32_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }
inline float float_of(uint32_t bits) { return std::bit_cast<float>(bits); }

/// Small integers, simple fractions, and numbers of ordinary size with every digit in use.
inline float ordinary_float(std::mt19937& random) {
  const auto draw = [&](uint32_t count) { return static_cast<int>(random() % count); };
  const int kind = draw(4);
  const int digits = kind == 0   ? 1 + draw(16)
                     : kind == 1 ? 1 + draw(256)
                                 : (1 << 23) + draw(1 << 23);
  const int exponent = kind == 0 ? 0 : kind == 1 ? -draw(8) : draw(12) - 30;
  return std::ldexp(static_cast<float>(draw(3) == 0 ? -digits : digits), exponent);
}

/// Zeros, denormals, infinities, NaNs and the ends of each range too.
inline float any_float(std::mt19937& random) {
  constexpr float kEdges[] = {
      0,     0x1p-149F, 0x1p-127F, kLeastNormal, 0x1p-24F, 0.5F,           1,         2,
      65504, 0x1p24F,   0x1p31F,   0x1p32F,      0x1p126F, kGreatestFloat, kInfinity, NAN};
  const uint32_t kind = random() % 4;
  if (kind == 0) return float_of(static_cast<uint32_t>(random()));
  if (kind == 1) return ordinary_float(random);
  const uint32_t edge = bits_of(kEdges[random() % std::size(kEdges)]);
  const uint32_t near =
      kind == 2 || edge == 0 ? edge : edge + static_cast<uint32_t>(random() % 3) - 1;
  return float_of(random() % 2 == 0 ? near : near ^ 0x80000000);
}

}  // namespace dxatom
