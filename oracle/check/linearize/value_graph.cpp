#include "oracle/check/linearize/value_graph.h"

#include <algorithm>
#include <numeric>

namespace dxatom::linearize {

ValueGraph::ValueGraph(std::span<const Operation> all, uint32_t first_value,
                       std::optional<uint32_t> last_value)
    : operations(all),
      nodes(all.size()),
      edges(large_vector<Edge>(all.size())),
      start_value(first_value),
      end_value(last_value),
      start(nodes.number(first_value)) {
  constexpr size_t kAhead = 16;
  if (end_value) end = nodes.number(*end_value);
  for (size_t i = 0; i < all.size(); ++i) {
    if (i + kAhead < all.size()) {
      const Operation& later = all[i + kAhead];
      nodes.expect(later.old);
      nodes.expect(later.left(later.old));
    }
    one_each &= !follows_own(static_cast<uint32_t>(i));
    if (all[i].is_observed) {
      edges[i] = {nodes.number(all[i].old), nodes.number(all[i].left(all[i].old))};
    } else {
      ++unobserved;
    }
  }
}

Conflict ValueGraph::unbalanced_at(uint32_t node) const {
  Conflict found{Conflict::Kind::lost_update, 0, kNone, kNone, node == start ? 1U : 0U};
  uint32_t leavers = 0;
  for (uint32_t i = 0; i < edges.size(); ++i) {
    if (!edges[i].changes()) continue;
    found.times += edges[i].to == node ? 1 : 0;
    if (edges[i].from != node) continue;
    found.value = operations[i].old;
    if (leavers++ < 2) (leavers == 1 ? found.first : found.second) = i;
  }
  if (leavers <= found.times) return {Conflict::Kind::wrong_end, *end_value, found.first};
  if (found.times == 0) found.kind = Conflict::Kind::never_held;
  return found;
}

std::optional<Conflict> ValueGraph::balance() {
  std::vector<int32_t> spare = large_vector<int32_t>(nodes.size());
  ++spare[start];
  for (const Edge& edge : edges) {
    --spare[edge.from];
    ++spare[edge.to];
  }
  const auto node_at = [&](auto found) { return static_cast<uint32_t>(found - spare.begin()); };
  const auto overdraft = std::find_if(spare.begin(), spare.end(), [](int32_t n) { return n < 0; });
  if (overdraft != spare.end()) return unbalanced_at(node_at(overdraft));
  if (end != kNone && spare[end] == 0) return unbalanced_at(end);
  end = node_at(std::find(spare.begin(), spare.end(), 1));
  return std::nullopt;
}

std::optional<Conflict> ValueGraph::disconnected() const {
  std::vector<uint32_t> parents = large_vector<uint32_t>(nodes.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](uint32_t node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  size_t parts = parents.size();
  for (const Edge& edge : edges) {
    const auto [low, high] = std::minmax({root(edge.from), root(edge.to)});
    parts -= low != high ? 1 : 0;
    parents[high] = low;
  }
  for (uint32_t i = 0; parts > 1 && i < edges.size(); ++i) {
    if (root(edges[i].from) != root(start))
      return Conflict{Conflict::Kind::unreachable, operations[i].old, i};
  }
  return std::nullopt;
}

}  // namespace dxatom::linearize
