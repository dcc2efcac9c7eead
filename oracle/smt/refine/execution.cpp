#include "oracle/smt/refine/execution.h"

#include <algorithm>

namespace dxatom::smt {
namespace {

bool share_memory(const Event& a, const Event& b) {
  return a.resource == b.resource && (!a.is_shared() || a.by.group == b.by.group);
}

Term meet(const Event& a, const Event& b) {
  const Term same = share_memory(a, b) ? equal(a.at, b.at) : kFalse;
  return same & a.happens & b.happens;
}

/// Keeps the latest of the writes that it is shown.
struct Latest {
  SymbolicBits word;
  Term time;

  void consider(const Term& counts, const Term& when, const SymbolicBits& left) {
    const Term wins = counts & (time.is(kFalse) ? kTrue : less_unsigned(time, when));
    word = pick(wins, left, word);
    time = choose(wins, when, time);
  }
};

/// Whether a read that may decide the place of the write, or whether it happens, is undefined.
Term is_steered(const std::vector<Event>& events, const Event& write) {
  std::vector<std::pair<Term, Term>> as_defined;
  Term undefined;
  for (const Event& read : std::span(events.data(), &write)) {
    if (read.by.thread != write.by.thread || read.found.open.is(kFalse)) continue;
    as_defined.emplace_back(read.found.open, kFalse);
    undefined = undefined | (read.happens & nonzero(read.found.open));
  }
  Session& session = Session::current();
  const auto changes = [&](const Term& term) {
    return !session.substitute(term, as_defined).is(session.substitute(term, {}));
  };
  const bool depends =
      !as_defined.empty() && (changes(write.happens) || std::ranges::any_of(write.at, changes));
  return depends ? undefined : kFalse;
}

}  // namespace

Execution::Execution(Trace unrolled) : trace(std::move(unrolled)) {
  const std::vector<Event>& events = trace.events;
  for (const Event& event : events)
    steered_.push_back(event.writes() ? is_steered(events, event) : kFalse);
  for (size_t i = 0; i < events.size(); ++i)
    left_.push_back(events[i].writes() ? left_by(i) : SymbolicBits());
  for (size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    found_.push_back(event.reads() ? found_by(i) : SymbolicBits());
    Term justified = less_unsigned(event.earliest, event.time) & at_most(event.sees, event.time) &
                     equal(event.found.bits, found_[i].bits);
    if (event.found.open.is(kFalse)) {
      reads_undefined = reads_undefined | (event.happens & nonzero(found_[i].open));
    } else {
      justified = justified & equal(event.found.open, found_[i].open);
    }
    legal = legal & implies(event.happens, justified) &
            implies(event.clobbers, less_unsigned(event.earliest, event.time));
  }
  order_words();
  // Barriers alone order nothing within a group that the order on each word does not.
  const auto is_fenced = [&](Scope scope) {
    return std::any_of(events.begin(), events.end(), [&](const Event& event) {
      return !event.syncs.fences[scope].is(scope == Scope::device ? kFalse
                                                                  : event.syncs.barriers[scope]);
    });
  };
  for (const Scope scope : kScopes) {
    if (is_fenced(scope)) order_scope(scope);
  }
}

Term Execution::races(const Event& event) const {
  Term undefined;
  for (const Event& other : trace.events) {
    if (other.by.thread == event.by.thread || !other.writes()) continue;
    // No race comes out of thin air, by a write that only its own undefined result leads to.
    const Term same_word = meet(event, other) & implies(steered_[&other - trace.events.data()],
                                                        less_unsigned(other.earliest, event.time));
    const Term ordered =
        barrier_orders(Scope::shared, event.by, event.syncs, other.by, other.syncs) |
        barrier_orders(Scope::shared, other.by, other.syncs, event.by, event.syncs);
    undefined = undefined |
                is_undefined_race(*event.resource, event.kind, other.kind, same_word & ~ordered) |
                is_incoherent_load(*event.resource, event.kind,
                                   other.by.group != event.by.group ? same_word : kFalse);
  }
  return undefined;
}

SymbolicBits Execution::left_by(size_t write) const {
  const Event& event = trace.events[write];
  return updated(event.op, event.found, event.compare, event.value).opened(races(event));
}

SymbolicBits Execution::found_by(size_t read) const {
  const Event& event = trace.events[read];
  Latest latest{event.is_shared() ? SymbolicBits(kFalse, kTrue)
                                  : defined(Inputs::initial_value(*event.resource, event.at))};
  Term clobbered;
  for (size_t i = 0; i < trace.events.size(); ++i) {
    const Event& write = trace.events[i];
    if (!write.writes() || (write.by.thread == event.by.thread && i >= read)) continue;
    const Term earlier =
        write.by.thread == event.by.thread ? kTrue : less_unsigned(write.time, event.sees);
    latest.consider(meet(write, event) & earlier, write.time, left_[i]);
    const bool same_memory = !event.is_shared() || write.by.group == event.by.group;
    if (same_memory && reaches(Clobbers::resource, *write.resource, *event.resource) &&
        !uses_counter(event.op)) {
      clobbered = clobbered | (write.clobbers & less_unsigned(write.time, event.time));
    }
  }
  return latest.word.opened(clobbered | races(event));
}

void Execution::order_words() {
  for (const Event& a : trace.events) {
    for (const Event& b : trace.events) {
      if (&a == &b || !share_memory(a, b)) continue;
      const bool in_program_order =
          a.by.thread == b.by.thread && &a < &b && keeps_program_order(a.kind, b.kind);
      const Term precedes =
          in_program_order ? kTrue
                           : barrier_orders(group_scope(*a.resource), a.by, a.syncs, b.by, b.syncs);
      if (precedes.is(kFalse)) continue;
      // A load may be made after its thread's next write, and find what was there before.
      const Term in_time = in_program_order && !a.writes() ? kTrue : less_unsigned(a.time, b.time);
      legal = legal & implies(precedes & meet(a, b), less_unsigned(a.sees, b.sees) & in_time);
    }
  }
}

// The scope has no cycle if its events can be ranked along every edge.
void Execution::order_scope(Scope scope) {
  const std::vector<Event>& events = trace.events;
  std::vector<Term> ranks;
  ranks.reserve(events.size());
  for (size_t i = 0; i < events.size(); ++i) ranks.push_back(timestamp(trace.choose_any(), i));
  for (size_t i = 0; i < events.size(); ++i) {
    for (size_t j = 0; j < events.size(); ++j) {
      const Event& a = events[i];
      const Event& b = events[j];
      const bool together = scope == Scope::device || a.by.group == b.by.group;
      if (i == j || !together || !is_in_scope(scope, *a.resource) ||
          !is_in_scope(scope, *b.resource))
        continue;
      Term edge = sync_orders(scope, a.by, a.syncs, b.by, b.syncs);
      if (a.writes() || b.writes()) edge = edge | (meet(a, b) & less_unsigned(a.sees, b.sees));
      legal = legal & implies(edge & a.happens & b.happens, less_unsigned(ranks[i], ranks[j]));
    }
  }
}

SymbolicBits Execution::final_value(const Resource& resource, const Position& position) const {
  Latest latest{defined(Inputs::initial_value(resource, position))};
  for (size_t i = 0; i < trace.events.size(); ++i) {
    const Event& write = trace.events[i];
    if (write.writes() && write.resource->slot == resource.slot)
      latest.consider(equal(write.at, position) & write.happens, write.time, left_[i]);
  }
  return latest.word;
}

Term Execution::clobbers(Slot slot) const {
  Term clobbered = trace.clobbers_all;
  for (const Event& event : trace.events) {
    if (event.resource->slot == slot) clobbered = clobbered | event.clobbers;
  }
  return clobbered;
}

// In the order of time, each read follows from the inputs and the reads before it. It may also name
// a later read, through a write that does not happen or a dependency that folds; that one keeps its
// value in the model, so the result still holds there.
std::vector<std::pair<Term, Term>> Execution::scheduled_as(const Model& model) const {
  const std::vector<Event>& events = trace.events;
  std::vector<std::pair<Term, Term>> values;
  std::vector<std::pair<uint32_t, size_t>> by_time;
  for (size_t i = 0; i < events.size(); ++i) {
    for (const Term& unknown : {events[i].found.bits, events[i].found.open})
      values.emplace_back(unknown, Term(model.value(unknown)));
    by_time.emplace_back(model.value(events[i].time), i);
  }
  for (const Term& choice : trace.choices) values.emplace_back(choice, Term(model.value(choice)));
  std::sort(by_time.begin(), by_time.end());
  Session& session = Session::current();
  for (const auto& [time, i] : by_time) {
    const Term bits = session.substitute(found_[i].bits, values);
    values[2 * i + 1].second = session.substitute(found_[i].open, values);
    values[2 * i].second = bits;
  }
  return values;
}

std::optional<std::vector<std::pair<Term, Term>>> Execution::mirroring(
    const Execution& other) const {
  if (trace.events.size() != other.trace.events.size() ||
      trace.choices.size() != other.trace.choices.size())
    return std::nullopt;
  std::vector<std::pair<Term, Term>> values;
  for (size_t i = 0; i < trace.events.size(); ++i) {
    const SymbolicBits& own = trace.events[i].found;
    const SymbolicBits& theirs = other.trace.events[i].found;
    values.insert(values.end(), {{own.bits, theirs.bits}, {own.open, theirs.open}});
  }
  for (size_t i = 0; i < trace.choices.size(); ++i)
    values.emplace_back(trace.choices[i], other.trace.choices[i]);
  return values;
}

}  // namespace dxatom::smt
