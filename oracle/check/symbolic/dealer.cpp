#include "oracle/check/symbolic/dealer.h"

#include <algorithm>

namespace dxatom::symbolic {

Dealer::Takers Dealer::takers_in(const BoundModule& bound, const ir::Liveness& liveness) {
  if (!bound.module.has_barrier && std::ranges::none_of(bound.views, &View::is_shared))
    return Takers::threads;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    if (liveness.is_live(0, ir::kGroupId + axis) || liveness.is_live(0, ir::kThreadId + axis))
      return Takers::nobody;
  }
  return Takers::groups;
}

Dealer::Dealer(const BoundModule& bound, const Summary& summary, Takers takers, uint32_t launch)
    : summary_(summary),
      takers_(takers),
      threads_(bound.threads(launch)),
      groups_(volume(bound.grid(launch))),
      first_event_(static_cast<EventId>(summary.events.size())) {}

bool Dealer::deals_to(Event& event, bool returns) {
  const Terms& terms = summary_.terms;
  const bool may_take = takers_ != Takers::nobody && returns && event.writes &&
                        event.op == AtomicOp::iadd && event.guard == kTrue && !event.repeated &&
                        terms.word_of(event.address) && terms.word_of(event.value);
  if (!may_take) return false;
  if (has_dealt()) {
    const Event& first = summary_.events[tickets_[0]];
    if (event.view != first.view || event.address != first.address) return false;
    if (event.value != first.value ||
        (takers_ == Takers::threads && event.continuation != first.continuation))
      throw Asymmetric();
  }
  const auto ticket = static_cast<uint32_t>(tickets_.size());
  if (takers_ == Takers::groups ? event.group != ticket : event.continuation == 0)
    throw Asymmetric();
  if (takers_ == Takers::threads) {
    event.thread = threads_ + ticket;
    if (groups_ > 1) event.group = groups_ + ticket;
  }
  tickets_.push_back(static_cast<EventId>(summary_.events.size()));
  return true;
}

void Dealer::verify(Facts& facts) const {
  if (!has_dealt()) return;
  if (takers_ == Takers::groups && tickets_.size() != groups_) throw Asymmetric();
  const Event& first = summary_.events[tickets_[0]];
  const Word counter = *summary_.terms.word_of(first.address);
  if (!summary_.terms.word_of(first.found)) throw Asymmetric();
  for (EventId id = first_event_; id < summary_.events.size(); ++id) {
    const Event& event = summary_.events[id];
    if (event.view == first.view && !std::ranges::binary_search(tickets_, id) &&
        facts[event.address].contains(counter) &&
        facts.under_guard(event.guard, event.address).contains(counter))
      throw Asymmetric();
  }
}

}  // namespace dxatom::symbolic
