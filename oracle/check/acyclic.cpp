#include "oracle/check/acyclic.h"

#include <algorithm>

namespace dxatom {

// Peels off nodes that nothing left points to.
bool is_acyclic(Digraph graph) {
  auto& edges = graph.edges;
  std::sort(edges.begin(), edges.end());
  std::vector<uint32_t> incoming(graph.nodes);
  for (const auto& edge : edges) ++incoming[edge.second];
  std::vector<uint32_t> peeled;
  for (uint32_t node = 0; node < graph.nodes; ++node) {
    if (incoming[node] == 0) peeled.push_back(node);
  }
  for (size_t i = 0; i < peeled.size(); ++i) {
    const uint32_t node = peeled[i];
    for (auto edge = std::lower_bound(edges.begin(), edges.end(), std::pair(node, 0U));
         edge != edges.end() && edge->first == node; ++edge) {
      if (--incoming[edge->second] == 0) peeled.push_back(edge->second);
    }
  }
  return peeled.size() == graph.nodes;
}

}  // namespace dxatom
