#include "oracle/check/explore/axioms.h"

#include <boost/dynamic_bitset.hpp>

#include <algorithm>

#include "oracle/check/acyclic.h"

namespace dxatom::explore {
namespace {

/// A load comes after the write that it read, and before the next.
uint32_t rank(const Event& event) { return 2 * event.version + (event.writes() ? 0 : 1); }

bool is_fenced(Scope scope, const Event& a, const Event& b) {
  return sync_orders<uint32_t>(scope, {a.by.thread, a.by.group}, a.syncs, {b.by.thread, b.by.group},
                               b.syncs) != 0;
}

bool precedes_on_word(const Event& a, const Event& b) {
  return a.key == b.key && rank(a) < rank(b);
}

using Events = std::vector<const Event*>;

bool is_sequentially_consistent(const Events& events, Scope scope, Meter& meter) {
  meter.charge(64 + 2 * events.size() * events.size());
  Digraph graph{static_cast<uint32_t>(events.size())};
  for (uint32_t i = 0; i < events.size(); ++i) {
    for (uint32_t j = 0; j < events.size(); ++j) {
      if (precedes_on_word(*events[i], *events[j]) || is_fenced(scope, *events[i], *events[j]))
        graph.edges.emplace_back(i, j);
    }
  }
  return is_acyclic(graph);
}

/// Whether `read` takes its value from `write`, or from a run of atomics that follows it.
bool reads_release_sequence(const Events& events, const Event& write, const Event& read) {
  if (!write.writes() || !read.reads() || !precedes_on_word(write, read)) return false;
  const auto continues = [&](const Event* each) {
    return each->writes() && each->reads() && precedes_on_word(write, *each) &&
           precedes_on_word(*each, read);
  };
  return std::ranges::count_if(events, continues) ==
         read.version - (read.writes() ? 1 : 0) - write.version;
}

// As in C++: a fence happens before another if a write after the first is read before the second.
// That order need only agree with each word's own, taken one at a time.
bool is_acquire_release_consistent(const Events& events, Scope scope, Meter& meter) {
  using Row = boost::dynamic_bitset<>;
  const size_t size = events.size();
  meter.charge(64 + size * size * (4 + size / 4));
  std::vector<Row> fenced(size, Row(size));
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < size; ++b) fenced[a][b] = is_fenced(scope, *events[a], *events[b]);
  }
  std::vector<Row> passes_on = fenced;  // what happens before the one also does before the other
  for (size_t write = 0; write < size; ++write) {
    for (size_t read = 0; read < size; ++read) {
      if (reads_release_sequence(events, *events[write], *events[read]))
        passes_on[write] |= fenced[read];
    }
  }
  for (size_t via = 0; via < size; ++via) {
    for (size_t a = 0; a < size; ++a) {
      if (passes_on[a][via]) passes_on[a] |= passes_on[via];
      if (fenced[a][via]) fenced[a] |= passes_on[via];
    }
  }
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < size; ++b) {
      if (fenced[a][b] && (a == b || precedes_on_word(*events[b], *events[a]))) return false;
    }
  }
  return true;
}

}  // namespace

std::vector<Version> readable(std::span<const Event> events, WordKey key, const Accessor& by,
                              AccessKind kind, Site site, const Value& latest) {
  std::vector<Version> versions{{0, latest}};
  uint32_t oldest = 0;
  uint32_t newest = UINT32_MAX;
  for (auto event = events.rbegin(); event != events.rend(); ++event) {
    if (event->key != key) continue;
    const bool in_program_order =
        event->by.thread == by.thread && keeps_program_order(event->kind, kind);
    const bool precedes = (in_program_order && event->site < site) ||
                          (event->by.group == by.group && event->by.interval < by.interval) ||
                          std::ranges::count(event->waiters, std::pair(by.thread, site)) != 0;
    if (precedes) oldest = std::max(oldest, event->version);
    if (!event->writes()) continue;
    if (in_program_order && site < event->site) newest = event->version - 1;
    versions.back().number = event->version;
    versions.push_back({event->version - 1, event->found});
  }
  if (kind != AccessKind::load) return {versions[0]};
  std::erase_if(versions, [&](const Version& version) {
    return version.number < oldest || version.number > newest;
  });
  return versions;
}

bool honours_syncs(const BoundModule& bound, std::span<const Event> events,
                   std::span<const Event> to_come, Meter& meter) {
  std::map<std::pair<Scope, uint32_t>, std::vector<const Event*>> scopes;
  const auto add = [&](const Event& event) {
    // A load that came out undefined has read no write.
    if (!event.writes() && event.found.cause.reason == Reason::race) return;
    for (const Scope scope : kScopes) {
      if (is_in_scope(scope, bound.views[event.key.place.view].resource))
        scopes[{scope, scope == Scope::device ? 0 : event.by.group}].push_back(&event);
    }
  };
  std::ranges::for_each(events, add);
  std::ranges::for_each(to_come, add);
  return std::all_of(scopes.begin(), scopes.end(), [&](const auto& scope) {
    return (bound.module.acquire_release
                ? is_acquire_release_consistent
                : is_sequentially_consistent)(scope.second, scope.first.first, meter);
  });
}

}  // namespace dxatom::explore
