#include "oracle/check/explore/history.h"

#include <algorithm>

#include "oracle/check/acyclic.h"

namespace dxatom::explore {
namespace {

/// A load comes after the write that it read, and before the next.
uint32_t rank(const Deed& deed) { return 2 * deed.version + (deed.writes ? 0 : 1); }

bool is_consistent(const std::vector<const Deed*>& deeds, Scope scope) {
  Digraph graph{static_cast<uint32_t>(deeds.size())};
  for (uint32_t i = 0; i < deeds.size(); ++i) {
    for (uint32_t j = 0; j < deeds.size(); ++j) {
      const Deed& a = *deeds[i];
      const Deed& b = *deeds[j];
      const bool same_thread = a.actor.thread == b.actor.thread;
      if ((a.key == b.key && (rank(a) < rank(b) || (same_thread && i < j))) ||
          sync_orders<uint32_t>(scope, {a.actor.thread, a.actor.group}, a.syncs,
                                {b.actor.thread, b.actor.group}, b.syncs) != 0) {
        graph.edges.emplace_back(i, j);
      }
    }
  }
  return is_acyclic(std::move(graph));
}

}  // namespace

std::vector<Version> readable(std::span<const Deed> deeds, Key key, const Actor& actor,
                              const Value& latest) {
  std::vector<Version> versions{{0, latest}};
  uint32_t oldest = 0;
  for (auto deed = deeds.rbegin(); deed != deeds.rend(); ++deed) {
    if (deed->key != key) continue;
    const bool precedes =
        deed->actor.thread == actor.thread ||
        (deed->actor.group == actor.group && deed->actor.window < actor.window) ||
        std::count(deed->witnesses.begin(), deed->witnesses.end(), actor.thread) != 0;
    if (precedes) oldest = std::max(oldest, deed->version);
    if (!deed->writes) continue;
    versions.back().number = deed->version;
    versions.push_back({deed->version - 1, deed->found});
  }
  std::erase_if(versions, [&](const Version& version) { return version.number < oldest; });
  return versions;
}

bool honours_syncs(const BoundModule& bound, std::span<const Deed> deeds) {
  std::map<std::pair<Scope, uint32_t>, std::vector<const Deed*>> scopes;
  for (const Deed& deed : deeds) {
    const View& view = bound.views[deed.key.place.view];
    // A load that came out undefined has read no write.
    if (!deed.writes && deed.found.cause.reason == Reason::race) continue;
    for (const Scope scope : kScopes) {
      if (is_in_scope(scope, view.resource))
        scopes[{scope, scope == Scope::device ? 0 : deed.actor.group}].push_back(&deed);
    }
  }
  return std::all_of(scopes.begin(), scopes.end(), [](const auto& scope) {
    return is_consistent(scope.second, scope.first.first);
  });
}

}  // namespace dxatom::explore
