// Mutual exclusion, shown from what the events do to a word and not from how the shader is written.
// Along the lock's own order, acquires and releases alternate. Syncs within each section then put
// all of its accesses after those of the section before.

#include <set>
#include <utility>

#include "oracle/check/symbolic/rules.h"

namespace dxatom::symbolic {
namespace {

bool happen_together(Facts& facts, Term a, Term b) {
  return facts.implies(a, b) && facts.implies(b, a);
}

Term left_by(Terms& terms, const Update& update) {
  return update.kind == Update::Kind::assign
             ? update.operand
             : terms.integer(update.op, update.found, update.operand);
}

}  // namespace

Locks::Locks(Problem& problem) : problem_(problem) {
  for (const Race& race : problem.races) {
    if (race.is_scattered || !problem.scope_of(race)) continue;
    std::vector<Section> sections;
    if (!find_test_and_set(race, sections) && !find_turns(race, sections = {})) continue;
    for (const Section& each : sections)
      by_thread_.emplace(problem.events[each.acquire].thread, each);
  }
}

/// Each thread in turn takes the word from its first value atomically, and gives that value back.
bool Locks::find_test_and_set(const Race& lock, std::vector<Section>& sections) const {
  Facts& facts = problem_.facts;
  Terms& terms = problem_.terms;
  if (!terms.word_of(lock.cell->start)) return false;
  const auto is_free = [&](Term word) { return terms.equal(word, lock.cell->start); };
  const Update* held = nullptr;
  for (const Update& update : lock.updates) {
    if (update.kind == Update::Kind::add_float) return false;
    const Term left = left_by(terms, update);
    const Event& event = problem_.events[update.event];
    if (facts.implies(update.applies, terms.negated(is_free(left)))) {
      // One that finds it held and leaves it held changes nothing that matters.
      if (event.kind == AccessKind::atomic &&
          facts.implies(update.applies, terms.negated(is_free(update.found))))
        continue;
      if (held != nullptr || !facts.implies(update.applies, is_free(update.found))) return false;
      held = &update;
      continue;
    }
    if (held == nullptr || problem_.events[held->event].thread != event.thread ||
        !facts.implies(update.applies, is_free(left)) ||
        !happen_together(facts, held->applies, update.applies))
      return false;
    sections.push_back({&lock, std::exchange(held, nullptr)->event, update.event, update.applies});
  }
  return held == nullptr;
}

/// A ticket lock: each thread waits until the word shows a number of its own, and then adds 1.
bool Locks::find_turns(const Race& lock, std::vector<Section>& sections) const {
  Facts& facts = problem_.facts;
  Terms& terms = problem_.terms;
  const auto adds_one = [&](const Update& each) {
    return each.adds() && terms.word_of(each.operand) == 1U &&
           !problem_.events[each.event].repeated;
  };
  if (!lock.is_only(adds_one) || lock.cell->reads.empty()) return false;
  std::vector<Term> turns;
  for (const Update& release : lock.updates) {
    const auto next = std::ranges::lower_bound(lock.cell->reads, release.event);
    if (next == lock.cell->reads.begin()) return false;
    const Event& wait = problem_.events[next[-1]];
    if (wait.thread != problem_.events[release.event].thread ||
        !facts.implies(release.applies, wait.guard) ||
        (!sections.empty() && sections.back().release > next[-1]))
      return false;
    sections.push_back({&lock, next[-1], release.event, release.applies});
    turns.push_back(wait.found);
  }
  const auto has_turn = [&](size_t i, Term ticket) {
    return facts.implies(lock.updates[i].applies, terms.equal(turns[i], ticket));
  };
  std::set<Word> numbers;
  for (size_t i = 0; i < turns.size(); ++i) {
    const ValueSet own = facts.under_guard(lock.updates[i].applies, turns[i]);
    if (!own.is_single() || !numbers.insert(own.low()).second) break;
  }
  return numbers.size() == turns.size() ||
         std::ranges::any_of(problem_.races, [&](const Race& counter) {
           if (counter.updates.size() != turns.size() || !counter.is_only(adds_one)) return false;
           for (size_t i = 0; i < turns.size(); ++i) {
             if (!facts.implies(lock.updates[i].applies, counter.updates[i].applies) ||
                 !has_turn(i, counter.updates[i].found))
               return false;
           }
           return true;
         });
}

bool Locks::protect(const Race& race, std::span<const std::pair<EventId, EventId>> pairs) const {
  const std::vector<Event>& events = problem_.events;
  const std::optional<Scope> scope = problem_.scope_of(race);
  std::set<const Race*> common;
  for (const auto& [load, store] : pairs) {
    std::set<const Race*> held;
    const auto [first, last] = by_thread_.equal_range(events[store].thread);
    for (auto each = first; scope && each != last; ++each) {
      const auto& [lock, acquire, release, is_entered] = each->second;
      if ((common.empty() || common.contains(lock)) &&
          is_in_scope(*scope, problem_.bound.views[lock->region->view].resource) &&
          events[load].follows_by_sync(events[acquire], acquire, *scope) &&
          events[release].follows_by_sync(events[store], store, *scope) &&
          problem_.facts.implies(events[store].guard, is_entered) &&
          problem_.facts.implies(events[store].guard, events[load].guard) &&
          (!events[store].repeated ||
           problem_.facts.implies(events[load].guard, events[store].guard)))
        held.insert(lock);
    }
    if (held.empty()) return false;
    common = std::move(held);
  }
  return true;
}

}  // namespace dxatom::symbolic
