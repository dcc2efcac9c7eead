#include "oracle/check/symbolic/suspect.h"

#include <algorithm>

#include "model/exec/view_contents.h"
#include "oracle/check/symbolic/memory.h"
#include "oracle/check/witnesses.h"

namespace dxatom::symbolic {
namespace {

void add_history(Premises& premises, Summary& summary, Place place, Word first,
                 std::span<const EventId> writes) {
  std::vector<std::pair<ir::Label, ValueSet>> history;
  Term value = summary.terms.constant(first);
  for (const EventId id : writes) {
    const Event& write = summary.events[id];
    if (write.repeated || write.thread != summary.events[writes[0]].thread) return;
    value = after(summary.terms, write, value);
    if ((history.emplace_back(write.label, summary.facts[value]).second.taint() & kVaries) != 0)
      return;
  }
  for (const auto& [label, left] : history) {
    ValueSet& all = premises.left.try_emplace({label, place}, left).first->second;
    all = all | left;
  }
}

}  // namespace

std::optional<Premises> with_a_suspect(Premises premises, const BoundModule& bound,
                                       Summary& summary, const ObservedMemory& observed) {
  if (bound.launches.size() != 1 || !summary.has_cut_a_loop_short) return std::nullopt;
  for (const auto& [place, word] : summary.memory) {
    if (!word.scattered)
      add_history(premises, summary, place,
                  initial_value(bound.views[place.view], place.word).word.bits, word.writes);
  }
  if (premises.left.empty()) return std::nullopt;
  std::optional<EventId> first;
  for (const FinalView& last : serial_outcome(bound, ThreadOrder::ascending).views) {
    for (const auto& [place, word] : summary.memory) {
      const std::optional<Word> seen =
          place.view == last.index ? observed.fixed_at(place) : std::nullopt;
      if (seen && !word.writes.empty() && !last.at(place.word).admits(*seen))
        first = std::min(word.writes.back(), first.value_or(word.writes.back()));
    }
  }
  if (!first) return std::nullopt;
  premises.suspect =
      bound.module.has_barrier ? summary.events[*first].group : summary.events[*first].thread;
  premises.unrolling.late_laps = 0;
  return premises;
}

}  // namespace dxatom::symbolic
