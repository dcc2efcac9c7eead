#pragma once

#include <bit>
#include <string>

#include "model/domain/value.h"

namespace dxatom::explore {

/// The bytes that tell one state from another. Causes are left out: they change no result.
struct StateKey {
  std::string bytes;

  template <class Plain>
  requires std::has_unique_object_representations_v<Plain> StateKey& operator<<(const Plain& part) {
    bytes.append(reinterpret_cast<const char*>(&part), sizeof part);
    return *this;
  }

  StateKey& operator<<(const Value& value) {
    const ValueRange& range = value.range;
    const int openness = !value.is_open()          ? 0
                         : value.is_unsettled()    ? 1
                         : value.cause.constrained ? 2
                                                   : 3;
    *this << value.word.bits << static_cast<uint8_t>(openness << 2 | static_cast<int>(range.form));
    if (range) {
      *this << range.low << range.high << std::bit_cast<uint32_t>(range.magnitude)
            << range.roundings << range.grain
            << static_cast<uint8_t>(range.nan << 1 | range.fragile);
    }
    return value.is_open() ? *this << value.word.open : *this;
  }
};

}  // namespace dxatom::explore
