#include "oracle/check/symbolic/suspect.h"

#include <algorithm>

#include "oracle/check/symbolic/memory.h"
#include "oracle/check/witnesses.h"

namespace dxatom::symbolic {
namespace {

void add_history(Premises& premises, Summary& summary, const Region& region, const Cell& cell) {
  std::vector<std::pair<ir::Label, ValueSet>> history;
  Term value = cell.start;
  for (const EventId id : cell.writes) {
    const Event& write = summary.events[id];
    if (write.repeated || write.thread != summary.events[cell.writes[0]].thread) return;
    value = after(summary.terms, write, value);
    if ((history.emplace_back(write.label, summary.facts[value]).second.taint() & kVaries) != 0)
      return;
  }
  for (const auto& [label, left] : history) {
    ValueSet& all =
        premises.left.try_emplace({region.launch, label, {region.view, cell.word}}, left)
            .first->second;
    all = all | left;
  }
}

}  // namespace

std::optional<Premises> with_a_suspect(Premises premises, const BoundModule& bound,
                                       Summary& summary, const ObservedMemory& observed) {
  for (const Region& region : summary.regions) {
    const bool has_all_writes =
        region.scattered.empty() && !bound.views[region.view].is_shared() &&
        (region.group == Region::kAll ||
         (volume(bound.grid(region.launch)) == 1 && !bound.module.has_barrier));
    for (const Cell& cell : region.cells) {
      if (has_all_writes) add_history(premises, summary, region, cell);
    }
  }
  if (premises.left.empty()) return std::nullopt;
  std::optional<EventId> first;
  for (const FinalView& last : serial_outcome(bound, ThreadOrder::ascending).views) {
    for (const auto& [place, word] : summary.memory) {
      const std::optional<Word> seen =
          place.view == last.index ? observed.fixed_at(place) : std::nullopt;
      if (seen && word.write && !last.at(place.word).admits(*seen))
        first = std::min(*word.write, first.value_or(*word.write));
    }
  }
  if (!first) return std::nullopt;
  premises.suspect =
      bound.module.has_barrier ? summary.events[*first].group : summary.events[*first].thread;
  return premises;
}

}  // namespace dxatom::symbolic
