#include "oracle/check/symbolic/guesses.h"

#include <set>

namespace dxatom::symbolic {
namespace {

constexpr size_t kMostBlocks = 512, kMostFits = 1U << 14;

class BlockPlacer {
 public:
  BlockPlacer(Problem& problem, const Race& race) : problem_(problem), facts_(problem.facts) {
    std::set<uint32_t> takers;  // one with two blocks would have to take them in its own order
    for (const Update& update : race.updates) {
      const Event& event = problem.events[update.event];
      const ValueSet size = facts_[update.operand];
      if (!takers.insert(event.thread).second || event.repeated || event.variable == kFalse ||
          !size.is_single() || !facts_.is_true(update.applies)) {
        blocks_.clear();
        return;
      }
      if (!size.is(0)) blocks_[event.variable].size = size.low();
    }
  }

  void run() && {
    const auto is_placed = [&](const auto& each) { return facts_[each.first].is_single(); };
    if (blocks_.size() > kMostBlocks || std::ranges::all_of(blocks_, is_placed)) return;
    for (const Region& region : problem_.summary.regions) {
      for (const EventId id : region.scattered) {
        problem_.terms.each_variable(problem_.events[id].address, [&](Term variable) {
          if (const auto block = blocks_.find(variable); block != blocks_.end())
            block->second.writes.emplace_back(&region, id);
        });
      }
    }
    place_from(0, blocks_.size());
  }

 private:
  struct Block {
    Word size = 0;
    std::vector<std::pair<const Region*, EventId>> writes;
    bool is_placed = false;
  };

  bool place_from(Word position, size_t left) {
    for (auto& [variable, block] : blocks_) {
      if (block.is_placed || !facts_[variable].contains(position)) continue;
      if (++fits_ > kMostFits) return false;
      const size_t before = facts_.mark();
      block.is_placed = true;
      if (facts_.narrow(variable, ValueSet(position)) && fits(block) &&
          place_from(position + block.size, left - 1))
        return true;
      block.is_placed = false;
      facts_.undo(before);
    }
    return left == 0;
  }

  /// Whether each of its writes finds a word of its own that ends with its value.
  bool fits(const Block& block) {
    std::set<std::pair<const Region*, Word>> taken;
    return std::ranges::all_of(block.writes, [&](const auto& each) {
      const auto [region, id] = each;
      const Event& write = problem_.events[id];
      if (write.op != AtomicOp::exch || !facts_.is_true(write.guard)) return true;
      const ValueSet words = facts_[write.address], value = facts_[write.value];
      auto cell = std::ranges::lower_bound(region->cells, words.low(), {}, &Cell::word);
      for (; cell != region->cells.end() && cell->word <= words.high(); ++cell) {
        if (words.contains(cell->word) && !(facts_[cell->end] & value).empty() &&
            taken.emplace(region, cell->word).second)
          return true;
      }
      return false;
    });
  }

  Problem& problem_;
  Facts& facts_;
  std::map<Term, Block> blocks_;  // by the variable of its position
  size_t fits_ = 0;
};

using Reserve = std::function<void(Word found, const Event& event)>;

/// Gives the tickets out in the order of the threads, if each loop's count is known.
void deal_counted_tickets(Problem& problem, const Race& race, const Reserve& reserve) {
  Facts& facts = problem.facts;
  const auto is_counted = [&](const Update& each) {
    const Event& event = problem.events[each.event];
    return problem.terms.word_of(each.operand) &&
           (!event.repeated ||
            (event.trips && facts[event.trips->times(problem.terms)].is_single()));
  };
  const auto repeats = [&](const Update& each) { return problem.events[each.event].repeated; };
  const ValueSet start = facts[race.cell->start];
  if (!start.is_single() || !std::ranges::all_of(race.updates, is_counted) ||
      std::ranges::none_of(race.updates, repeats))
    return;
  Word next = start.low();
  for (const Update& update : race.updates) {
    const Event& event = problem.events[update.event];
    const Word times = event.repeated ? facts[event.trips->times(problem.terms)].low() : 1;
    for (Word i = 0;
         i < times && facts[update.found].contains(next) && !facts.is_false(update.applies); ++i) {
      reserve(next, event);
      next += *problem.terms.word_of(update.operand);
    }
  }
}

}  // namespace

void place_blocks(Problem& problem, const Race& race) {
  if (race.region->group == Region::kAll && race.is_only(std::mem_fn(&Update::adds)))
    BlockPlacer(problem, race).run();
}

schedule::Reservations reservations_of(Problem& problem) {
  Facts& facts = problem.facts;
  schedule::Reservations all;
  for (const Race& race : problem.races) {
    const bool is_shared = problem.bound.views[race.region->view].is_shared();
    const Reserve reserve = [&](Word found, const Event& event) {
      problem.summary.budget.spend(1);
      all[{race.region->launch, is_shared ? race.region->group : 0, race.place(), found}] = {
          event.thread, event.label};
    };
    if (race.is_only(std::mem_fn(&Update::adds))) deal_counted_tickets(problem, race, reserve);
    for (const Update& update : race.updates) {
      const Event& event = problem.events[update.event];
      const ValueSet found =
          update.adds() && event.op == AtomicOp::iadd ? facts[update.found] : ValueSet();
      if (found.is_single() && facts.is_true(update.applies) && !facts[update.operand].is(0))
        reserve(found.low(), event);
    }
  }
  return all;
}

}  // namespace dxatom::symbolic
