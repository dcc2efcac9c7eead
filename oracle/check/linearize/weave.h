#pragma once

#include <span>

#include "oracle/check/linearize/journal.h"

namespace dxatom::linearize {

/// An operation in its word's order.
struct Turn {
  uint32_t operation;
  uint32_t found;
};

/// Whether the words' orders, given one after another, fit with every sync and dependency. This
/// asks more than Direct3D does, so a failure proves nothing.
bool weaves(const BoundModule& bound, const Journal& journal, std::span<const Turn> turns);

}  // namespace dxatom::linearize
