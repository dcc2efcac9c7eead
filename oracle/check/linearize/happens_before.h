#pragma once

#include <span>

#include "oracle/check/linearize/history.h"

namespace dxatom::linearize {

/// An operation in its word's order.
struct Linearized {
  uint32_t operation;
  uint32_t found;
};

/// Whether the words' orders, given one after another, fit with every sync and dependency. This
/// asks more than Direct3D does, so a failure proves nothing.
bool is_happens_before_acyclic(const BoundModule& bound, const History& history,
                               std::span<const Linearized> order);

}  // namespace dxatom::linearize
