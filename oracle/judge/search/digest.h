#pragma once

#include <string>

#include "model/exec/value.h"

namespace dxatom::search {

/// The bytes that tell one state from another. Causes are left out: they change no result.
struct Digest {
  std::string bytes;

  template <class Plain>
  requires std::has_unique_object_representations_v<Plain> Digest& operator<<(const Plain& part) {
    bytes.append(reinterpret_cast<const char*>(&part), sizeof part);
    return *this;
  }

  Digest& operator<<(const Value& value) {
    *this << value.word.bits
          << static_cast<uint8_t>(!value.is_open()          ? 0
                                  : value.cause.constrained ? 1
                                                            : 2);
    return value.is_open() ? *this << value.word.open : *this;
  }
};

}  // namespace dxatom::search
