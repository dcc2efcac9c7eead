#pragma once

#include "oracle/golden/golden.h"

namespace dxatom::golden {

/// One operation on one word.
struct Vector {
  dxbc::Opcode opcode;
  uint32_t old;
  std::optional<uint32_t> compare, value, returned;
  uint32_t left;
};

/// Boundary values crossed with each other, then random ones.
std::vector<Vector> vectors(uint32_t seed, const Filter& filter);

}  // namespace dxatom::golden
