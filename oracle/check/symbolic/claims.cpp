#include <bit>

#include "oracle/check/symbolic/rules.h"

namespace dxatom::symbolic {
namespace {

/// A write that may be the one to make a change that nothing undoes.
struct Claim {
  EventId event;
  Term wins;
};

/// Threads that go on alike can change places, unless a sync or their groups tell them apart.
bool may_exchange_threads(const Problem& problem) {
  const BoundModule& bound = problem.bound;
  for (ir::ResourceId view = 0; view < bound.views.size(); ++view) {
    if (bound.views[view].is_shared() || bound.may_load_incoherently(view)) return false;
  }
  return std::ranges::none_of(bound.module.code, [](const ir::Instruction& each) {
    return each.as<ir::Sync>() != nullptr;
  });
}

/// At most one wins, and one does if `is_made`.
void settle(Problem& problem, Change made, std::vector<Claim> claims, Term is_made,
            std::string_view change) {
  const Race& race = *made.first;
  Facts& facts = problem.facts;
  const EventId blamed = race.updates[0].event;
  std::erase_if(claims,
                [&](const Claim& each) { return !facts.under(each.wins, [] { return true; }); });
  for (const Claim& each : claims) {
    const Event& event = problem.events[each.event];
    if (!event.repeated && !problem.is_supposing)
      problem.claims[event.thread].emplace(each.wins, made);
  }
  auto winner =
      std::ranges::find_if(claims, [&](const Claim& each) { return facts.is_true(each.wins); });
  if (winner == claims.end()) {
    if (claims.empty() && !facts.deny(is_made))
      problem.refute(
          race, blamed, rule::kReturnedValue,
          fmt::format(
              "{}, but no thread that could have been the first to do so fits what was seen",
              change));
    if (claims.empty() || !facts.is_true(is_made)) return;
    const Event& first = problem.events[claims[0].event];
    const auto is_alike = [&](const Claim& each) {
      return problem.events[each.event].continuation == first.continuation;
    };
    const bool is_forced = claims.size() == 1
                               ? !first.repeated
                               : first.continuation != 0 && std::ranges::all_of(claims, is_alike) &&
                                     may_exchange_threads(problem);
    if (!is_forced || !facts.assume(claims[0].wins)) return;
    winner = claims.begin();
  }
  for (const Claim& other : claims) {
    if (&other == &*winner || facts.deny(other.wins)) continue;
    problem.refute(
        race, other.event, rule::kLostUpdate,
        fmt::format("{} only once, but threads {} and {} would both have been the first to do so",
                    change, problem.events[winner->event].thread,
                    problem.events[other.event].thread));
  }
}

void settle_bits(Problem& problem, const Race& race, bool clears) {
  Terms& terms = problem.terms;
  const Bits start = problem.facts[race.cell->start].bits();
  std::array<std::vector<Claim>, 32> claims;
  const auto is_changed = [&](Term word, uint32_t bit) {
    const Term is_set = terms.is_nonzero(terms.both(word, terms.constant(1U << bit)));
    return clears ? terms.negated(is_set) : is_set;
  };
  for (const Update& update : race.updates) {
    const Bits operand = problem.facts[update.operand].bits();
    Word rest = clears ? ~operand.bits & start.bits : operand.highest() & ~start.highest();
    for (; rest != 0; rest &= rest - 1) {
      const uint32_t bit = std::countr_zero(rest);
      const Term changes =
          terms.both(is_changed(update.operand, bit), terms.negated(is_changed(update.found, bit)));
      claims[bit].push_back({update.event, terms.both(update.applies, changes)});
    }
  }
  for (uint32_t bit = 0; bit < claims.size(); ++bit) {
    if (!claims[bit].empty())
      settle(problem, {&race, bit}, std::move(claims[bit]), is_changed(race.cell->end, bit),
             fmt::format("has had bit {} {}", bit, clears ? "cleared" : "set"));
  }
}

void settle_word(Problem& problem, const Race& race) {
  Facts& facts = problem.facts;
  Terms& terms = problem.terms;
  const Term start = race.cell->start;
  std::vector<Claim> claims;
  Term is_made = terms.negated(terms.equal(race.cell->end, start));
  for (const Update& update : race.updates) {
    claims.push_back({update.event, terms.both(update.applies, terms.equal(update.found, start))});
    // If any of them happens, so has the change.
    if (facts.is_true(problem.events[update.event].guard) &&
        (problem.events[update.event].op == AtomicOp::exch ||
         problem.events[update.event].compare == start))
      is_made = kTrue;
  }
  settle(problem, {&race, 32}, std::move(claims), is_made, "has been changed from its first value");
}

}  // namespace

void find_first_claims(Problem& problem, const Race& race) {
  Facts& facts = problem.facts;
  const auto is_steady = [&](const Update& each) {
    return problem.events[each.event].kind == AccessKind::atomic &&
           ((facts[each.found].taint() | facts[each.operand].taint()) & kVaries) == 0;
  };
  if (!race.resets.empty() || !race.is_only(is_steady) ||
      (facts[race.cell->end].taint() & kVaries) != 0)
    return;
  for (const IntOp op : {IntOp::or_, IntOp::and_}) {
    if (race.is_only([&](const Update& each) { return each.op == op; }))
      return settle_bits(problem, race, op == IntOp::and_);
  }
  const std::optional<Word> start = problem.terms.word_of(race.cell->start);
  if (start && race.is_only([&](const Update& each) {
        return each.kind == Update::Kind::assign && !facts[each.operand].contains(*start);
      }))
    settle_word(problem, race);
}

}  // namespace dxatom::symbolic
