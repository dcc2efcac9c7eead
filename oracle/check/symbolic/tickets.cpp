// While a counter does not wrap, the additions to it cut the span from its start to its end into
// blocks, one for each. A block's position is how far the counter had moved when it was taken.

#include <set>

#include "oracle/check/symbolic/rules.h"

namespace dxatom::symbolic {
namespace {

constexpr Word kMostTickets = 1U << 20;  // that are looked at one by one

struct Block {
  EventId event;
  Term applies, position, size;
  bool repeated;
  bool is_variable;  // its position is one, and means nothing unless it applies
};

struct Counter {
  std::vector<Block> blocks;
  Term total = kFalse, moved = kFalse;  // one distance, as a sum and as the word shows it
  std::optional<Word> step;             // the size of every block, if they have one
};

std::optional<Counter> counter_of(Problem& problem, const Race& race) {
  if (!race.is_only(std::mem_fn(&Update::adds))) return std::nullopt;
  Terms& terms = problem.terms;
  const Cell& cell = *race.cell;
  const bool falls = problem.facts[race.updates[0].operand].low() >= kSignBit;
  const auto moved = [&](Term word) {
    return falls ? terms.integer(IntOp::sub, cell.start, word)
                 : terms.integer(IntOp::sub, word, cell.start);
  };
  Counter counter;
  std::vector<Term> sizes;
  for (const Update& update : race.updates) {
    const Event& event = problem.events[update.event];
    const Term size = falls ? terms.integer(IntOp::sub, kFalse, update.operand) : update.operand;
    if (((problem.facts[size].taint() | problem.facts[update.found].taint()) & kVaries) != 0)
      return std::nullopt;
    const Term from_start =
        terms.integer(falls ? IntOp::sub : IntOp::add, cell.start, event.variable);
    const bool is_variable =
        event.op == AtomicOp::iadd && event.variable != kFalse && update.found == from_start;
    counter.blocks.push_back({update.event, update.applies,
                              is_variable ? event.variable : moved(update.found), size,
                              event.repeated, is_variable});
    sizes.push_back(terms.select(update.applies, size, kFalse));
  }
  const auto step = terms.word_of(counter.blocks[0].size);
  if (step != 0U && std::ranges::all_of(counter.blocks, [&](const Block& each) {
        return terms.word_of(each.size) == step;
      }))
    counter.step = step;
  const bool repeats = std::ranges::any_of(counter.blocks, &Block::repeated);
  if (repeats && !race.resets.empty()) return std::nullopt;
  counter.total = repeats ? moved(cell.end) : terms.fold(IntOp::add, sizes);
  counter.moved = race.resets.empty() ? moved(cell.end) : counter.total;
  return counter;
}

/// The spans that are taken for certain, by their starts. Those that touch are one.
class Taken {
 public:
  /// False if it overlaps.
  bool add(uint64_t begin, uint64_t end) {
    if (overlap(begin, end) != spans_.end()) return false;
    if (const auto next = spans_.extract(end)) end = next.mapped();
    const auto after = spans_.lower_bound(begin);
    if (after != spans_.begin() && std::prev(after)->second == begin)
      begin = std::prev(after)->first;
    spans_[begin] = end;
    return true;
  }

  /// The positions without those at either end where a block of this size has no room.
  [[nodiscard]] ValueSet room(const ValueSet& positions, uint64_t size) const {
    uint64_t low = positions.low(), high = positions.high();
    for (auto hit = overlap(low, low + size); hit != spans_.end(); hit = overlap(low, low + size))
      low = hit->second;
    if (low > high) return ValueSet::none();
    for (auto hit = overlap(high, high + size); hit != spans_.end();
         hit = overlap(high, high + size))
      high = hit->first - size;
    return {static_cast<Word>(low), static_cast<Word>(high)};
  }

 private:
  using Spans = std::map<uint64_t, uint64_t>;

  /// The last that overlaps.
  [[nodiscard]] Spans::const_iterator overlap(uint64_t begin, uint64_t end) const {
    const auto after = spans_.lower_bound(end);
    return after != spans_.begin() && std::prev(after)->second > begin ? std::prev(after)
                                                                       : spans_.end();
  }

  Spans spans_;
};

class Tickets {
 public:
  Tickets(Problem& problem, const Race& race, Counter counter)
      : problem_(problem), facts_(problem.facts), race_(race), counter_(std::move(counter)) {}

  void propagate() {
    if (!bound_total()) return;
    const Word total = facts_[counter_.total].high();
    Taken taken;
    std::vector<const Block*> open;
    for (const Block& block : counter_.blocks) {
      const ValueSet size = facts_[block.size];
      confine(block, size.low() > total ? ValueSet::none() : ValueSet(0, total - size.low()));
      const ValueSet position = facts_[block.position];
      const std::optional<TripCount>& trips = problem_.events[block.event].trips;
      if (trips && size.low() != 0 && !facts_.narrow(trips->count, ValueSet(0, total / size.low())))
        refute(block.event, fmt::format("has fewer slots than thread {} took",
                                        problem_.events[block.event].thread));
      if (block.repeated || size.low() == 0) continue;
      if (!facts_.is_true(block.applies) || !position.is_single()) {
        open.push_back(&block);
      } else if (!taken.add(position.low(), uint64_t{position.low()} + size.low())) {
        refute(block.event, fmt::format("would have handed out the slot {} from its start twice",
                                        position.low()));
      }
    }
    for (const Block* block : open)
      confine(*block, taken.room(facts_[block->position], facts_[block->size].low()));
    find_takers();
  }

 private:
  [[noreturn]] void refute(EventId blamed, std::string_view what) const {
    problem_.refute(race_, blamed, rule::kSlotAllocation, what);
  }

  /// False if the counter may wrap. Iterations that repeat must all lie below some position, past
  /// which only the other blocks are left.
  bool bound_total() {
    uint64_t repeats_end = 0, once = 0, beyond = 0;
    for (const Block& block : counter_.blocks) {
      const ValueSet position =
          block.repeated ? facts_.under_guard(block.applies, block.position) : ValueSet::none();
      if (!position.empty())
        repeats_end = std::max(repeats_end, uint64_t{position.high()} + facts_[block.size].high());
      if (!block.repeated) once += facts_[block.size].high();
    }
    if (repeats_end + once > kAllBits) return false;
    for (auto first = counter_.blocks.begin(), last = first; first != counter_.blocks.end();
         first = last) {
      last = std::find_if(first, counter_.blocks.end(), [&](const Block& each) {
        return problem_.events[each.event].thread != problem_.events[first->event].thread;
      });
      beyond += least_beyond({first, last}, static_cast<Word>(repeats_end));
    }
    const uint64_t least = beyond == 0 ? 0 : repeats_end + beyond;
    const ValueSet totals(static_cast<Word>(least), static_cast<Word>(repeats_end + once));
    if (!facts_.narrow(counter_.total, totals & facts_[counter_.moved]) ||
        !facts_.narrow(counter_.moved, facts_[counter_.total]))
      problem_.refute(race_, counter_.blocks[0].event, rule::kAtomicUpdate,
                      "does not end where its additions take it");
    return true;
  }

  /// How much one thread surely takes from that position on. Where it is open which of its blocks
  /// lies there, that is the smallest.
  uint64_t least_beyond(std::span<const Block> own, Word position) {
    uint64_t sure = 0;
    Word smallest = kAllBits;
    for (const Block& block : own) {
      smallest = std::min(smallest, facts_[block.size].low());
      if (facts_.is_true(block.applies) && facts_[block.position].low() >= position)
        sure += facts_[block.size].low();
    }
    if (sure != 0 || position == 0) return sure;
    const size_t before = facts_.mark();
    const bool may_all_lie_below = std::ranges::all_of(own, [&](const Block& block) {
      return !facts_.is_true(block.applies) ||
             (facts_.assume(block.applies) &&
              facts_.narrow(block.position, ValueSet(0, position - 1)));
    });
    facts_.undo(before);
    return may_all_lie_below ? 0 : smallest;
  }

  void confine(const Block& block, const ValueSet& positions) {
    if (block.repeated) return;
    const bool fits = block.is_variable ? facts_.bound(block.position, positions)
                                        : !facts_.is_true(block.applies) ||
                                              facts_.narrow(block.position, positions);
    if (!fits && !facts_.deny(block.applies))
      refute(block.event, fmt::format("has no slot left for thread {} that fits what was seen",
                                      problem_.events[block.event].thread));
  }

  void find_takers() {
    const Word total = facts_[counter_.total].low();
    if (!counter_.step || total / *counter_.step > kMostTickets ||
        std::ranges::any_of(counter_.blocks, &Block::repeated))
      return;
    std::vector<Word> tickets(total / *counter_.step);
    for (Word i = 0; i < tickets.size(); ++i) tickets[i] = i * *counter_.step;
    std::vector<Supply> takers;
    for (const Block& block : counter_.blocks) {
      const ValueSet position = facts_[block.position];
      if (!facts_.is_false(block.applies)) takers.push_back({position.low(), position.high()});
    }
    if (const size_t served = match(tickets, takers).size(); served < tickets.size())
      refute(counter_.blocks[0].event,
             fmt::format("has handed out the slot {} from its start, but no thread that could have "
                         "got it fits what was seen",
                         tickets[served]));
  }

  Problem& problem_;
  Facts& facts_;
  const Race& race_;
  Counter counter_;
};

/// A write through an open address, as a function of one ticket.
struct Slot {
  const Region* region;
  Term guard, address;
  auto operator<=>(const Slot&) const = default;
};

using Scattered =
    std::multimap<Term, std::pair<const Region*, EventId>>;  // by the address's variable

/// Those that every taker writes.
std::set<Slot> common_slots(Problem& problem, const Counter& counter, const Scattered& scattered,
                            Term ticket) {
  std::optional<std::set<Slot>> common;
  for (const Block& block : counter.blocks) {
    if (!block.is_variable) return {};
    std::unordered_map<Term, Term> replaced{{block.position, ticket},
                                            {problem.events[block.event].guard, kTrue}};
    std::set<Slot> own;
    const auto [first, last] = scattered.equal_range(block.position);
    for (auto each = first; each != last; ++each) {
      const Event& write = problem.events[each->second.second];
      const Slot slot{each->second.first, problem.terms.substitute(write.guard, replaced),
                      problem.terms.substitute(write.address, replaced)};
      if (write.op == AtomicOp::exch && (!common || common->contains(slot))) own.insert(slot);
    }
    common = std::move(own);
    if (common->empty()) break;
  }
  return *common;
}

}  // namespace

void hand_out_tickets(Problem& problem, const Race& race) {
  if (std::optional<Counter> counter = counter_of(problem, race))
    Tickets(problem, race, std::move(*counter)).propagate();
}

std::vector<Term> ways_to_end(Problem& problem, const Race& race) {
  const std::optional<Counter> counter = counter_of(problem, race);
  if (!counter || !counter->step || std::ranges::any_of(counter->blocks, &Block::repeated))
    return {};
  const ValueSet total = problem.facts[counter->total];
  const Term ticket = problem.events[counter->blocks[0].event].variable;
  const auto is_decided_by_it = [&](const Event& each) {
    return problem.terms[each.guard].variable == ticket;
  };
  if (!total.is_single() || total.is(0) || ticket == kFalse ||
      std::ranges::none_of(problem.events, is_decided_by_it))
    return {};
  const Term last = problem.terms.constant(total.low() - *counter->step);
  std::vector<Term> ways;
  for (const Block& block : counter->blocks)
    ways.push_back(problem.terms.both(block.applies, problem.terms.equal(block.position, last)));
  return ways;
}

void find_written_slots(Problem& problem) {
  Facts& facts = problem.facts;
  Scattered scattered;
  for (const Region& region : problem.summary.regions) {
    for (const EventId id : region.scattered)
      scattered.emplace(problem.terms[problem.events[id].address].variable, std::pair(&region, id));
  }
  if (scattered.empty()) return;
  const Term ticket = problem.terms.variable({});
  for (const Race& race : problem.races) {
    const std::optional<Counter> counter = counter_of(problem, race);
    if (!counter || !counter->step) continue;
    const Word tickets = std::min(facts[counter->total].low() / *counter->step, kMostTickets);
    for (const Slot& slot : common_slots(problem, *counter, scattered, ticket)) {
      for (Word i = 0; i < tickets; ++i) {
        const size_t before = facts.mark();
        const bool writes =
            facts.narrow(ticket, ValueSet(i * *counter->step)) && facts.is_true(slot.guard);
        const ValueSet word = writes ? facts[slot.address] : ValueSet();
        facts.undo(before);
        if (!word.is_single()) continue;
        const auto written = std::ranges::lower_bound(
            problem.races, std::pair(slot.region, word.low()), {},
            [](const Race& each) { return std::pair(each.region, each.cell->word); });
        if (written != problem.races.end() && written->region == slot.region &&
            written->cell->word == word.low())
          written->is_written = true;
      }
    }
  }
}

}  // namespace dxatom::symbolic
