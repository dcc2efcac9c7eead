#pragma once

#include <algorithm>

#include "model/domain/float_interval.h"

/// Between floats, integers and the channels of narrow formats: Functional Specification 3.1.5,
/// 3.1.6, 3.2 and 22.13.
namespace dxatom::floats {

/// The integers from `low` to `high`, signed or unsigned as their use says.
struct IntegerInterval {
  int64_t low = INT64_MAX;  // so that it starts empty
  int64_t high = INT64_MIN;

  friend IntegerInterval operator|(const IntegerInterval& a, const IntegerInterval& b) {
    return {std::min(a.low, b.low), std::max(a.high, b.high)};
  }
};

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
