#include "oracle/check/linearize/happens_before.h"

#include <algorithm>

#include "oracle/check/acyclic.h"

namespace dxatom::linearize {
namespace {

/// A node comes after those of its chain with a lower level.
struct Rank {
  uint64_t chain;
  uint32_t level;
  uint32_t node;

  auto operator<=>(const Rank&) const = default;
};

/// Joins each level to the next through one added node, so that edges stay linear in number.
void link_levels(std::vector<Rank>& ranks, Digraph& graph) {
  std::sort(ranks.begin(), ranks.end());
  uint32_t entry = kNone;
  for (size_t first = 0, end = 0; first < ranks.size(); first = end) {
    const Rank& own = ranks[first];
    while (end < ranks.size() && ranks[end].chain == own.chain && ranks[end].level == own.level)
      ++end;
    const uint32_t exit =
        end < ranks.size() && ranks[end].chain == own.chain ? graph.nodes++ : kNone;
    for (size_t i = first; i < end; ++i) {
      if (entry != kNone) graph.edges.emplace_back(entry, ranks[i].node);
      if (exit != kNone) graph.edges.emplace_back(ranks[i].node, exit);
    }
    entry = exit;
  }
  ranks.clear();
}

}  // namespace

bool is_happens_before_acyclic(const BoundModule& bound, const History& history,
                               std::span<const Linearized> order) {
  Digraph graph{static_cast<uint32_t>(history.operations.size())};
  std::vector<Rank> ranks;
  uint32_t changes = 0;
  for (const auto& [index, found] : order) {
    const Operation& each = history.operations[index];
    // Operations that leave the word as it is may pass each other.
    const bool changed = each.left(found) != found;
    ranks.push_back({each.location, changed ? 2 * ++changes : 2 * changes + 1, index});
    if (index == 0) continue;
    const Operation& before = history.operations[index - 1];
    if (before.location == each.location && before.site.thread == each.site.thread) {
      graph.edges.emplace_back(index - 1, index);
    }
  }
  link_levels(ranks, graph);
  for (const bool by_group : {false, true}) {
    for (const Linearized& step : order) {
      const Operation& each = history.operations[step.operation];
      const View& view = bound.views[history.locations[each.location].place.view];
      const uint64_t party = each.site.thread / (by_group ? bound.group_size() : 1);
      const bool apart = !history.dependent && view.is_shared();
      ranks.push_back(
          {2 * party + (apart ? 1 : 0), by_group ? each.interval : each.epoch, step.operation});
    }
    link_levels(ranks, graph);
  }
  return is_acyclic(graph);
}

}  // namespace dxatom::linearize
