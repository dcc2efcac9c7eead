#include "oracle/check/symbolic/thread.h"

#include <algorithm>
#include <utility>

namespace dxatom::symbolic {
namespace {

constexpr size_t kMostEvents = size_t{1} << 21;

bool may_change_memory(const Event& event, Facts& facts) {
  Terms& terms = facts.terms;
  if (!event.writes) return false;
  const auto changes = [&] {
    if (event.kind == AccessKind::store) return true;
    if (event.op == AtomicOp::cmp_exch)
      return !facts.is_false(terms.equal(event.found, event.compare));
    const auto op = commuting_op(event.op);
    const Term left = op ? terms.integer(*op, event.found, event.value) : event.value;
    return !facts.is_true(terms.equal(left, event.found));
  };
  return facts.under(event.guard, changes).value_or(false);
}

}  // namespace

Thread::Thread(Pass& pass, Actor actor, Path start)
    : pass_(pass), actor_(actor), paths_(pass.summary, pass.focus, pass.liveness) {
  paths_.add(std::move(start), false);
}

bool Thread::is_suspect() const {
  return pass_.suspect == (pass_.bound.module.has_barrier ? actor_.group : actor_.thread);
}

void Thread::advance(ir::Label end) {
  for (ir::Label at = paths_.earliest(); at < end; at = paths_.earliest()) {
    pass_.budget.spend(1);
    if (pass_.summary.events.size() > kMostEvents) throw Declined();
    if (Loop* loop = (is_suspect() ? pass_.suspects_loops : pass_.loops).at(at, end)) {
      enter(*loop);
    } else if (std::optional<Path> path = paths_.take()) {
      run(std::move(*path), end);
    }
  }
}

/// The condition of a select within a loop, if it tests a flag: compilers make one of a short `if`.
std::optional<Term> Thread::flattened_branch(const Path& path) {
  const auto* arith = pass_.bound.module.code[path.label].as<ir::IntArith>();
  if (arith == nullptr || arith->op != IntOp::select || !pass_.loops.covers(path.label) ||
      !paths_.has_room(path.label))
    return std::nullopt;
  Facts& facts = pass_.summary.facts;
  const Term truth = facts.terms.is_nonzero(path.registers[arith->operands[0]]);
  const Term flag = facts.terms[truth].variable;
  const bool is_open = flag != kFalse && flag != kTrue && facts[flag].is_listed() &&
                       !facts[truth].is_single() && facts[truth].taint() == 0;
  return is_open ? std::optional(truth) : std::nullopt;
}

/// Up to a loop, an open branch or the next path that waits.
void Thread::run(Path path, ir::Label end) {
  const ir::Label horizon = std::min(end, std::max(paths_.earliest(), path.label + 1));
  do {
    const ir::Instruction& each = pass_.bound.module.code[path.label];
    if (const auto* branch = each.as<ir::Branch>()) {
      const Term taken = pass_.instructions.holds(branch->condition, path);
      if (taken != kTrue && taken != kFalse) {
        Path other = path;
        other.label = branch->target;
        paths_.decide(other, taken);
        paths_.add(std::move(other), pass_.loops.covers(branch->target));
        paths_.decide(path, pass_.summary.terms.negated(taken));
        ++path.label;
        break;
      }
      path.label = taken == kTrue ? branch->target : path.label + 1;
    } else if (const std::optional<Term> choice = flattened_branch(path)) {
      Path other = path;
      paths_.decide(other, *choice);
      paths_.add(std::move(other), true);
      paths_.decide(path, pass_.summary.terms.negated(*choice));
      break;
    } else if (const auto* jump = each.as<ir::Jump>()) {
      path.label = jump->target;
    } else {
      for (const Scope scope : kScopes) {
        if (each.as<ir::Sync>() != nullptr && each.as<ir::Sync>()->fence.scopes[scope])
          path.fenced[scope] = static_cast<EventId>(pass_.summary.events.size());
      }
      pass_.instructions.execute(path, actor_);
      ++path.label;
    }
  } while (path.label < horizon && pass_.loops.at(path.label, end) == nullptr);
  // Within a loop they stay apart, so that those that only wait can be told from the others.
  const bool apart = pass_.loops.covers(path.label);
  paths_.add(std::move(path), apart);
}

void Thread::enter(Loop& loop) {
  advance(loop.cut);
  std::optional<Path> path = paths_.take_merged(loop.cut);
  if (!path) return;
  loop.is_summarised ? summarise(loop, *path) : unroll(loop, std::move(*path));
}

/// From the cut to the cut.
void Thread::iterate(const Loop& loop, Path path) {
  paths_.add(std::move(path), true);
  advance(loop.jump);
  paths_.move(loop.jump, loop.head);
  advance(loop.cut);
}

Thread::Lap Thread::lap_of(const Path& path, const Path& before, EventId first) {
  Lap lap;
  for (uint32_t each = 0; each < path.registers.size(); ++each) {
    if (path.registers[each] != before.registers[each] &&
        pass_.liveness.is_live(path.label, ir::Reg{each}))
      lap.changed.push_back(ir::Reg{each});
  }
  const std::vector<Event>& events = pass_.summary.events;
  lap.writes = std::any_of(events.begin() + first, events.end(), [&](const Event& event) {
    return may_change_memory(event, pass_.summary.facts);
  });
  return lap;
}

void Thread::unroll(Loop& loop, Path path) {
  const auto is_counter = [&](const Path& own, ir::Reg reg) {
    const Term term = own.registers[reg];
    return pass_.summary.terms[term].kind != Node::Kind::variable &&
           pass_.summary.facts[term].is_single();
  };
  const Unrolling& most = pass_.summary.unrolling;
  for (uint32_t open_laps = 0, writing_laps = 0;;) {
    const auto first = static_cast<EventId>(pass_.summary.events.size());
    iterate(loop, path);
    bool is_open = false, writes = false;
    paths_.drop(loop.cut, [&](const Path& next) {
      const Lap lap = lap_of(next, path, first);
      if (lap.changed.empty() && !lap.writes) {
        paths_.rule_out(next);
        return true;
      }
      if (next.guard() == path.guard()) return false;
      is_open = true;
      writes |= lap.writes;
      const bool counts =
          std::ranges::any_of(lap.changed, [&](ir::Reg reg) { return is_counter(next, reg); });
      loop.is_summarised |= lap.changed.empty() || (!counts && !lap.writes);
      return false;
    });
    const bool is_late = is_open && ++open_laps > most.reading_laps && !is_suspect();
    loop.is_long = is_late && ++pass_.late_laps > most.late_laps;
    loop.is_summarised |= loop.is_long || (writes && ++writing_laps > most.writing_laps);
    if (loop.is_summarised) throw LoopChanged();
    std::optional<Path> next = paths_.take_merged(loop.cut);
    if (!next) return;
    path = std::move(*next);
    paths_.shorten(path);
  }
}

void Thread::summarise(Loop& loop, const Path& entry) {
  Summary& summary = pass_.summary;
  summary.has_cut_a_loop_short |= loop.is_long && !loop.repeats_writes;
  const size_t first = summary.events.size();
  Term goes_round = kFalse;
  if (loop.repeats_writes) {
    Path path = entry;
    paths_.decide(path, summary.terms.truth());
    Paths others =
        std::exchange(paths_, {summary, pass_.focus, pass_.liveness, path.decisions.size()});
    const bool was_repeated = std::exchange(actor_.is_repeated, true);
    goes_round = iterate_from_any(loop, path, false).goes_round;
    summary.assumptions.emplace_back(path.guard(), goes_round);
    actor_.is_repeated = was_repeated;
    paths_ = std::move(others);
  }
  const size_t last = summary.events.size();
  const std::optional<Term> count = iterate_from_any(loop, entry, true).count;
  if (!count || actor_.is_repeated || first == last) return;
  pass_.focus.clear();
  for (Event& event : std::span(summary.events).subspan(first, last - first)) {
    if (event.op == AtomicOp::iadd && event.writes &&
        summary.facts.implies(goes_round, event.guard))
      event.trips = {entry.guard(), *count};
  }
}

/// Drops the paths that go round.
Thread::Iteration Thread::iterate_from_any(Loop& loop, Path path, bool is_last) {
  Facts& facts = pass_.summary.facts;
  Terms& terms = facts.terms;
  if (!pass_.focus.on(path)) return {};
  std::map<ir::Reg, Term> counts;
  std::map<ir::Reg, ValueSet> entries;
  for (const auto& [reg, variant] : loop.variants) {
    Term& held = path.registers[reg];
    const Term any = terms.variable(variant.values(entries[reg] = facts[held]));
    if (facts[any].taint() == 0 && terms.word_of(held))
      counts[reg] = terms.integer(IntOp::sub, any, held);
    held = any;
  }
  const auto first = static_cast<EventId>(pass_.summary.events.size());
  iterate(loop, path);
  Term goes_round = kFalse;
  paths_.drop(loop.cut, [&](const Path& next) {
    const Lap lap = lap_of(next, path, first);
    bool is_news = lap.writes && !std::exchange(loop.repeats_writes, true);
    for (const ir::Reg reg : lap.changed) {
      const auto [variant, is_new] = loop.variants.try_emplace(reg);
      is_news |= is_new || variant->second.admit(entries.at(reg), facts[next.registers[reg]]);
    }
    if (is_news) throw LoopChanged();
    if (is_last) paths_.rule_out(next);
    goes_round = terms.integer(IntOp::or_, goes_round, next.guard());
    std::erase_if(counts, [&](const auto& each) {
      return next.registers[each.first] !=
             terms.integer(IntOp::add, path.registers[each.first], terms.constant(1));
    });
    return true;
  });
  return {goes_round, counts.empty() ? std::nullopt : std::optional(counts.begin()->second)};
}

}  // namespace dxatom::symbolic
