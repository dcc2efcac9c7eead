#include "oracle/check/explore/axioms.h"

#include <algorithm>

#include "oracle/check/acyclic.h"

namespace dxatom::explore {
namespace {

/// A load comes after the write that it read, and before the next.
uint32_t rank(const Event& event) { return 2 * event.version + (event.writes ? 0 : 1); }

bool is_consistent(const std::vector<const Event*>& events, Scope scope) {
  Digraph graph{static_cast<uint32_t>(events.size())};
  for (uint32_t i = 0; i < events.size(); ++i) {
    for (uint32_t j = 0; j < events.size(); ++j) {
      const Event& a = *events[i];
      const Event& b = *events[j];
      const bool same_thread = a.by.thread == b.by.thread;
      if ((a.key == b.key && (rank(a) < rank(b) || (same_thread && i < j))) ||
          sync_orders<uint32_t>(scope, {a.by.thread, a.by.group}, a.syncs,
                                {b.by.thread, b.by.group}, b.syncs) != 0) {
        graph.edges.emplace_back(i, j);
      }
    }
  }
  return is_acyclic(graph);
}

}  // namespace

std::vector<Version> readable(std::span<const Event> events, WordKey key, const Accessor& by,
                              const Value& latest) {
  std::vector<Version> versions{{0, latest}};
  uint32_t oldest = 0;
  for (auto event = events.rbegin(); event != events.rend(); ++event) {
    if (event->key != key) continue;
    const bool precedes = event->by.thread == by.thread ||
                          (event->by.group == by.group && event->by.interval < by.interval) ||
                          std::count(event->waiters.begin(), event->waiters.end(), by.thread) != 0;
    if (precedes) oldest = std::max(oldest, event->version);
    if (!event->writes) continue;
    versions.back().number = event->version;
    versions.push_back({event->version - 1, event->found});
  }
  std::erase_if(versions, [&](const Version& version) { return version.number < oldest; });
  return versions;
}

bool honours_syncs(const BoundModule& bound, std::span<const Event> events) {
  std::map<std::pair<Scope, uint32_t>, std::vector<const Event*>> scopes;
  for (const Event& event : events) {
    const View& view = bound.views[event.key.place.view];
    // A load that came out undefined has read no write.
    if (!event.writes && event.found.cause.reason == Reason::race) continue;
    for (const Scope scope : kScopes) {
      if (is_in_scope(scope, view.resource))
        scopes[{scope, scope == Scope::device ? 0 : event.by.group}].push_back(&event);
    }
  }
  return std::all_of(scopes.begin(), scopes.end(), [](const auto& scope) {
    return is_consistent(scope.second, scope.first.first);
  });
}

}  // namespace dxatom::explore
