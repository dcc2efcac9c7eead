#pragma once

#include "model/domain/numeric.h"

/// Between floats, integers and the channels of narrow formats: Functional Specification 3.1.5,
/// 3.1.6, 3.2 and 22.13.
namespace dxatom::floats {

/// itof and utof, which may round either way.
FloatInterval from_integer(const IntegerInterval& whole);
/// ftoi and ftou.
IntegerInterval to_integer(const FloatInterval& interval, bool is_signed);

/// A UNORM or SNORM channel.
FloatInterval from_normalized(const IntegerInterval& channel, uint32_t width, bool is_signed);
IntegerInterval to_normalized(const FloatInterval& interval, uint32_t width, bool is_signed);

/// A float of 16, 11 or 10 bits. All have five bits of exponent; only the first has a sign.
struct SmallFloat {
  uint32_t width;

  [[nodiscard]] uint32_t fraction_bits() const { return width == 16 ? 10 : width - 5; }
  [[nodiscard]] uint32_t sign() const { return width == 16 ? 0x8000 : 0; }
  [[nodiscard]] uint32_t infinity() const { return 31U << fraction_bits(); }

  [[nodiscard]] float decode(uint32_t bits) const;
  /// Rounds a number towards zero.
  [[nodiscard]] uint32_t encode(float value) const;
};

}  // namespace dxatom::floats
