#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace dxatom {

struct Digraph {
  uint32_t nodes = 0;
  std::vector<std::pair<uint32_t, uint32_t>> edges;
};

/// The graph must have no edge from a node to itself.
bool is_acyclic(const Digraph& graph);

}  // namespace dxatom
