#include "oracle/check/symbolic/memory.h"

#include <algorithm>
#include <utility>

#include "model/exec/view_contents.h"

namespace dxatom::symbolic {
namespace {

constexpr uint64_t kMostScatteredWords = 1U << 18;

bool has_undefined_race(const Resource& resource, const Traffic& traffic) {
  return is_undefined_race(resource, AccessKind::store, AccessKind::atomic,
                           traffic.storers.conflicts_with(traffic.updaters));
}

/// An atomic counts as a write here even if it can change nothing.
bool is_incoherent(const Resource& resource, AccessKind kind, const Traffic& among_groups,
                   AccessorSet loaders) {
  return is_incoherent_load(resource, kind,
                            among_groups.writers.conflicts_with(loaders) ||
                                among_groups.updaters.conflicts_with(loaders));
}

/// Without the test of `guard` that an earlier write under it has put round the word.
Term found_under(const Terms& terms, Term guard, Term word) {
  const Node& held = terms[word];
  return held.op == IntOp::select && held.operands[0] == guard ? held.operands[1] : word;
}

AccessorSet several() {
  AccessorSet set(0);
  set.add(AccessorSet(1));
  return set;
}

}  // namespace

std::optional<IntOp> commuting_op(AtomicOp op) {
  switch (op) {
    case AtomicOp::and_: return IntOp::and_;
    case AtomicOp::or_: return IntOp::or_;
    case AtomicOp::xor_: return IntOp::xor_;
    case AtomicOp::iadd: return IntOp::add;
    case AtomicOp::imax: return IntOp::smax;
    case AtomicOp::imin: return IntOp::smin;
    case AtomicOp::umax: return IntOp::umax;
    case AtomicOp::umin: return IntOp::umin;
    default: return std::nullopt;
  }
}

Term or_neutral(Terms& terms, IntOp op, Term applies, Term operand) {
  using enum IntOp;
  const Word neutral = op == and_ || op == umin ? kAllBits
                       : op == smax             ? kSignBit
                       : op == smin             ? ~kSignBit
                       : op == mul              ? 1
                                                : 0;
  return terms.select(applies, operand, terms.constant(neutral));
}

Term after(Terms& terms, const Event& write, Term old) {
  const Term found = found_under(terms, write.guard, old);
  Term left = write.value;
  if (const auto op = commuting_op(write.op)) left = terms.integer(*op, found, left);
  if (write.op == AtomicOp::cmp_exch)
    left = terms.select(terms.equal(found, write.compare), left, found);
  return terms.select(write.guard, left, found != old ? terms[old].operands[2] : old);
}

Memory::Memory(const BoundModule& bound, Summary& summary, Interference& interference,
               const Premises& premises)
    : bound_(bound),
      summary_(summary),
      terms_(summary.terms),
      interference_(interference),
      premises_(premises),
      views_(bound.views.size()),
      undefined_(terms_.given(Value::open(Cause::of(Reason::uninitialized, 0)))) {}

void Memory::begin_group(uint32_t launch, uint32_t group) {
  launch_ = launch;
  group_ = group;
}

Memory::Level Memory::widest(ir::ResourceId view) const {
  return bound_.views[view].is_shared() || volume(bound_.grid(launch_)) == 1 ? kInterval : kLaunch;
}

Hazards::Region Memory::region_of(ir::ResourceId view, Level level, uint32_t group) const {
  if (level == kLaunch) return {launch_, view, Hazards::kAll, Hazards::kAll};
  return {launch_, view, group, views_[view].interval};
}

Memory::WordState& Memory::touch(Place place, Level level) {
  ViewState& view = views_[place.view];
  const auto [entry, is_new] = view.words.try_emplace(place.word);
  WordState& word = entry->second;
  if (is_new) {
    const View& own = bound_.views[place.view];
    word.value = own.is_shared() ? undefined_ : terms_.given(initial_value(own, place.word));
  }
  if (!word.spans[level].is_open) {
    word.spans[level] = {.is_open = true, .start = word.value, .first_event = word.events.size()};
    view.touched[level].push_back(place.word);
  }
  return word;
}

Traffic Memory::traffic_of(const Event& event) {
  Facts& facts = summary_.facts;
  const std::optional<Word> word = terms_.word_of(event.address);
  const auto left =
      word ? premises_.left.find({event.label, {event.view, *word}}) : premises_.left.end();
  Traffic traffic = event.writes && left != premises_.left.end()
                        ? Traffic{.assigned = left->second}
                        : Traffic::of(event, facts[event.value]);
  if (event.writes && (facts[event.compare].taint() & kUndefined) != 0) traffic.taint = kUndefined;
  const AccessorSet self(event.thread);
  // The iterations of a summarised loop race with each other.
  (event.writes ? traffic.writers : traffic.readers) =
      event.repeated && event.writes ? several() : self;
  if (event.kind == AccessKind::store) traffic.storers = self;
  if (event.kind == AccessKind::atomic) traffic.updaters = self;
  return traffic;
}

Traffic Memory::with_scattered(Place place, Level level, const Span& span) const {
  Traffic all = span.traffic != nullptr ? *span.traffic : Traffic();
  const auto more =
      level == widest(place.view)
          ? interference_.scattered_on(region_of(place.view, level, group_), place.word)
          : std::nullopt;
  if (more) all.add(*more);
  return all;
}

Term Memory::perform(Event event, bool alone) {
  const auto id = static_cast<EventId>(summary_.events.size());
  const Resource& resource = bound_.views[event.view].resource;
  const Level outermost = widest(event.view);
  const ValueSet address = summary_.facts[event.address];
  Traffic own = traffic_of(event);
  const uint8_t taint = interference_.taint(event.view, own.taint | own.assigned.taint());
  if (!address.is_single()) {
    if (event.writes) {
      own.writers = several();
      views_[event.view].scattered.push_back(id);
    }
    if (event.writes || (event.kind == AccessKind::atomic && !resource.coherent)) {
      interference_.scatter(region_of(event.view, outermost, group_), event.label,
                            address & ValueSet(0, bound_.views[event.view].words() - 1), own);
    }
    const bool may_be_undefined = resource.is_shared() || (taint & kUndefined) != 0 ||
                                  is_incoherent_load(resource, event.kind, outermost == kLaunch);
    event.found = may_be_undefined || event.kind == AccessKind::store
                      ? undefined_
                      : terms_.variable(ValueSet().tainted(taint));
    return summary_.events.emplace_back(event).found;
  }

  event.address = terms_.constant(address.low());
  const Place place{event.view, address.low()};
  WordState* word = nullptr;
  std::optional<Level> racing;
  Traffic traffic;
  for (const Level level : {kInterval, kLaunch}) {
    if (level > outermost) break;
    word = &touch(place, level);
    if (alone) continue;
    Span& span = word->spans[level];
    span.traffic = &interference_.add(region_of(event.view, level, event.group), place.word, own,
                                      level == kLaunch ? event.group : event.thread);
    Traffic all = with_scattered(place, level, span);
    span.races |= all.races() || has_undefined_race(resource, all) ||
                  (level == kLaunch && is_incoherent(resource, AccessKind::load, all, all.readers));
    if (!span.races) continue;
    racing = level;
    traffic = std::move(all);
  }
  word->events.push_back(id);
  if (racing) {
    read(event, place, word->spans[*racing].start, traffic, *racing);
  } else {
    event.found = found_under(terms_, event.guard, word->value);
    if (event.writes) word->value = after(terms_, event, word->value);
  }
  return summary_.events.emplace_back(event).found;
}

void Memory::read(Event& event, Place place, Term start, const Traffic& traffic, Level level) {
  const Resource& resource = bound_.views[place.view].resource;
  if (event.kind == AccessKind::store || has_undefined_race(resource, traffic) ||
      (level == kLaunch &&
       is_incoherent(resource, event.kind, traffic, AccessorSet(event.group)))) {
    event.found = undefined_;
  } else if (traffic.only_adds()) {
    const ValueSet amount = event.writes ? summary_.facts[event.value] : ValueSet(0);
    event.variable =
        terms_.variable(traffic.distance(traffic.down != 0 ? -amount.high() : amount.low()));
    event.found =
        terms_.integer(traffic.down != 0 ? IntOp::sub : IntOp::add, start, event.variable);
  } else {
    ValueSet values = reachable(place, start, traffic);
    // Had it found the first value, it would have left one that was not seen.
    const std::optional<Word> last = premises_.written_once(place);
    if (event.writes && last && values.count() == 2 && (values.taint() & kUndefined) == 0 &&
        (summary_.facts[event.value] & values).empty())
      values = ValueSet(*last).tainted(values.taint());
    event.found = event.variable = terms_.variable(std::move(values));
  }
}

ValueSet Memory::reachable(Place place, Term start, const Traffic& traffic) {
  if (has_undefined_race(bound_.views[place.view].resource, traffic)) return ValueSet::undefined();
  ValueSet all = traffic.reachable(summary_.facts[start]);
  const auto last = premises_.written_once(place);
  if (!last || (all.taint() & kUndefined) != 0) return all;
  return ValueSet::listing({initial_value(bound_.views[place.view], place.word).word.bits, *last})
      .tainted(all.taint());
}

/// What the writes leave, if their order does not matter or is their thread's own.
std::optional<Term> Memory::in_any_order(const Cell& cell) {
  if (cell.writes.empty()) return cell.start;
  const Event first = summary_.events[cell.writes[0]];
  const auto all = [&](auto holds) {
    return std::ranges::all_of(cell.writes, [&](EventId id) {
      return !summary_.events[id].repeated && holds(summary_.events[id]);
    });
  };
  const std::optional<IntOp> op = commuting_op(first.op);
  if (op && all([&](const Event& each) { return each.op == first.op; })) {
    std::vector<Term> operands;
    for (const EventId id : cell.writes)
      operands.push_back(
          or_neutral(terms_, *op, summary_.events[id].guard, summary_.events[id].value));
    return terms_.integer(*op, cell.start, terms_.fold(*op, operands));
  }
  if (!all([&](const Event& each) { return each.thread == first.thread; })) return std::nullopt;
  Term value = cell.start;
  for (const EventId id : cell.writes) value = after(terms_, summary_.events[id], value);
  return value;
}

void Memory::close(ir::ResourceId index, Level level) {
  ViewState& view = views_[index];
  Region region{launch_, index, level == kLaunch ? Region::kAll : group_};
  const Hazards::Region own = region_of(index, level, group_);
  if (level == widest(index)) {
    region.scattered = std::exchange(view.scattered, {});
    for (const Interference::Scatter& scatter : interference_.scatters(own)) {
      if (scatter.words.count() > kMostScatteredWords) throw Declined();
      for (const Word word : scatter.words.words())
        touch({index, word}, level).spans[level].races = true;
    }
  }
  std::ranges::sort(view.touched[level]);
  for (const uint32_t at : std::exchange(view.touched[level], {})) {
    WordState& word = view.words[at];
    const Span span = std::exchange(word.spans[level], {});
    if (!span.races || word.spans[kLaunch].races) continue;
    Cell cell{at, span.start};
    for (const EventId id : std::span(word.events).subspan(span.first_event))
      (summary_.events[id].writes ? cell.writes : cell.reads).push_back(id);
    const Traffic traffic = with_scattered({index, at}, level, span);
    if (has_undefined_race(bound_.views[index].resource, traffic)) {
      word.value = undefined_;
      continue;
    }
    const bool is_scattered = level == widest(index) && interference_.scattered_on(own, at);
    const std::optional<Term> end = is_scattered ? std::nullopt : in_any_order(cell);
    cell.is_free = !end;
    word.value = cell.end =
        end ? *end : terms_.variable(reachable({index, at}, span.start, traffic));
    region.cells.push_back(std::move(cell));
  }
  if (!region.cells.empty()) summary_.regions.push_back(std::move(region));
}

void Memory::pass_barrier(const Fence& fence) {
  for (ir::ResourceId view = 0; view < views_.size(); ++view) {
    if (!fence.scopes[group_scope(bound_.views[view].resource)]) continue;
    close(view, kInterval);
    ++views_[view].interval;
  }
}

void Memory::end_group() {
  for (ir::ResourceId view = 0; view < views_.size(); ++view) {
    close(view, kInterval);
    views_[view].interval = 0;
    if (bound_.views[view].is_shared()) views_[view].words.clear();
  }
}

void Memory::end_launch(uint32_t launch) {
  launch_ = launch;
  for (ir::ResourceId view = 0; view < views_.size(); ++view) {
    if (widest(view) == kLaunch) close(view, kLaunch);
  }
  if (launch_ + 1 != bound_.launches.size()) return;
  std::vector<std::optional<EventId>> scatterer(views_.size());
  for (const Region& region : summary_.regions) {
    if (!region.scattered.empty()) scatterer[region.view] = region.scattered[0];
  }
  for (ir::ResourceId view = 0; view < views_.size(); ++view) {
    for (const auto& [at, word] : views_[view].words) {
      FinalWord& last =
          summary_.memory[{view, at}] = {.value = word.value, .scattered = scatterer[view]};
      std::ranges::copy_if(word.events, std::back_inserter(last.writes),
                           [&](EventId id) { return summary_.events[id].writes; });
    }
  }
}

}  // namespace dxatom::symbolic
