#pragma once

#include <cstdint>
#include <string>

namespace dxatom {

/// What a float instruction knows of its result beyond its known bits. Moves, stores, loads and the
/// atomics that pick one word keep it; integer arithmetic drops it. It is a FloatInterval, a
/// FloatExpression or a run of integers, packed.
struct ValueRange {
  enum class Form : uint8_t { none, interval, expression, integers };

  uint32_t low = 0;
  uint32_t high = 0;
  float magnitude = 0;
  int8_t grain = 0;
  Form form = Form::none;
  uint16_t roundings : 13;
  bool nan : 1;
  /// Only tolerances widened it, so a result inside counts as legal.
  bool tight : 1;
  /// It may be a NaN, an infinity or an underflow that refactoring can avoid.
  bool fragile : 1;

  explicit operator bool() const { return form != Form::none; }
  bool operator==(const ValueRange&) const = default;

  [[nodiscard]] bool admits(uint32_t bits) const;
  /// Such as "from 0.3 to 0.30000004".
  [[nodiscard]] std::string text() const;
};

}  // namespace dxatom
