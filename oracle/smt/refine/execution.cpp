#include "oracle/smt/refine/execution.h"

#include <algorithm>

namespace dxatom::smt {
namespace {

bool share_memory(const Event& a, const Event& b) {
  return a.resource == b.resource && (!a.is_shared() || a.group == b.group);
}

Term meet(const Event& a, const Event& b) {
  const Term same = share_memory(a, b) ? equal(a.at, b.at) : kFalse;
  return same & a.happens & b.happens;
}

Scope own_scope(const Event& event) { return event.is_shared() ? kShared : kGroup; }

Term barrier_between(const Event& a, const Event& b, Scope scope) {
  return a.group == b.group ? less_unsigned(a.syncs.barriers[scope], b.syncs.barriers[scope])
                            : kFalse;
}

/// Keeps the latest of the writes that it is shown.
struct Latest {
  Word word;
  Term time;

  void consider(const Term& counts, const Term& when, const Word& left) {
    const Term wins = counts & (time.is(kFalse) ? kTrue : less_unsigned(time, when));
    word = pick(wins, left, word);
    time = choose(wins, when, time);
  }
};

}  // namespace

Execution::Execution(Trace unrolled) : trace(std::move(unrolled)) {
  const std::vector<Event>& events = trace.events;
  for (size_t i = 0; i < events.size(); ++i)
    left_.push_back(events[i].writes() ? left_by(i) : Word());
  for (size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    found_.push_back(event.reads() ? found_by(i) : Word());
    Term justified = less_unsigned(event.earliest, event.time) & at_most(event.sees, event.time) &
                     equal(event.found.bits, found_[i].bits);
    if (event.found.open.is(kFalse)) {
      reads_undefined = reads_undefined | (event.happens & nonzero(found_[i].open));
    } else {
      justified = justified & equal(event.found.open, found_[i].open);
    }
    legal = legal & implies(event.happens, justified) &
            implies(event.loses, less_unsigned(event.earliest, event.time));
  }
  order_words();
  // Barriers alone order nothing within a group that the order on each word does not.
  const auto fenced = [&](Scope scope, bool by_barriers) {
    return std::any_of(events.begin(), events.end(), [&](const Event& event) {
      return !event.syncs.fences[scope].is(by_barriers ? kFalse : event.syncs.barriers[scope]);
    });
  };
  if (fenced(kShared, false) || fenced(kGroup, false)) order_scope(false);
  if (fenced(kDevice, true)) order_scope(true);
}

Term Execution::is_undefined_race(const Event& event) const {
  Term races;
  for (const Event& other : trace.events) {
    if (other.thread == event.thread || !other.writes()) continue;
    if (!event.is_shared()) {
      if (!event.writes() && !event.resource->coherent && other.group != event.group)
        races = races | meet(event, other);
    } else if (event.writes() && other.step->kind != event.step->kind) {
      races = races | (meet(event, other) &
                       equal(event.syncs.barriers[kShared], other.syncs.barriers[kShared]));
    }
  }
  return races;
}

Word Execution::left_by(size_t write) const {
  const Event& event = trace.events[write];
  return opened(is_undefined_race(event),
                updated(event.step->atomic, event.found, event.compare, event.value));
}

Word Execution::found_by(size_t read) const {
  const Event& event = trace.events[read];
  Latest latest{event.is_shared() ? Word(kFalse, kTrue)
                                  : defined(Inputs::first_value(event.resource->slot, event.at))};
  Term lost;
  for (size_t i = 0; i < trace.events.size(); ++i) {
    const Event& write = trace.events[i];
    if (!write.writes() || (write.thread == event.thread && i >= read)) continue;
    const Term earlier =
        write.thread == event.thread ? kTrue : less_unsigned(write.time, event.sees);
    latest.consider(meet(write, event) & earlier, write.time, left_[i]);
    const bool same_shared = write.is_shared() && event.is_shared() && write.group == event.group;
    if ((same_shared || share_memory(write, event)) && !uses_counter(event.step->opcode)) {
      lost = lost | (write.loses & less_unsigned(write.time, event.time));
    }
  }
  return opened(lost | is_undefined_race(event), latest.word);
}

void Execution::order_words() {
  for (const Event& a : trace.events) {
    for (const Event& b : trace.events) {
      if (&a == &b || !share_memory(a, b)) continue;
      const Term precedes =
          a.thread == b.thread ? Term(truth(&a < &b)) : barrier_between(a, b, own_scope(a));
      if (precedes.is(kFalse)) continue;
      legal = legal & implies(precedes & meet(a, b),
                              less_unsigned(a.sees, b.sees) & less_unsigned(a.time, b.time));
    }
  }
}

// The scope has no cycle if its events can be ranked along every edge.
void Execution::order_scope(bool device) {
  const std::vector<Event>& events = trace.events;
  std::vector<Term> ranks;
  ranks.reserve(events.size());
  for (size_t i = 0; i < events.size(); ++i) ranks.push_back(moment(trace.choose_any(), i));
  for (size_t i = 0; i < events.size(); ++i) {
    for (size_t j = 0; j < events.size(); ++j) {
      const Event& a = events[i];
      const Event& b = events[j];
      const bool together = device ? a.resource->coherent && b.resource->coherent
                                   : a.group == b.group && a.is_shared() == b.is_shared();
      if (i == j || !together) continue;
      const Scope scope = device ? kDevice : own_scope(a);
      Term edge = barrier_between(a, b, scope);
      if (a.thread == b.thread)
        edge = edge | less_unsigned(a.syncs.fences[scope], b.syncs.fences[scope]);
      if (a.writes() || b.writes() || a.thread == b.thread)
        edge = edge | (meet(a, b) & less_unsigned(a.sees, b.sees));
      legal = legal & implies(edge & a.happens & b.happens, less_unsigned(ranks[i], ranks[j]));
    }
  }
}

Word Execution::last_value(Slot slot, const Cell& cell) const {
  Latest latest{defined(Inputs::first_value(slot, cell))};
  for (size_t i = 0; i < trace.events.size(); ++i) {
    const Event& write = trace.events[i];
    if (write.writes() && write.resource->slot == slot)
      latest.consider(equal(write.at, cell) & write.happens, write.time, left_[i]);
  }
  return latest.word;
}

Term Execution::loses(Slot slot) const {
  Term lost = trace.loses_all;
  for (const Event& event : trace.events) {
    if (event.resource->slot == slot) lost = lost | event.loses;
  }
  return lost;
}

// In the order of time, each read follows from the inputs and the reads before it.
std::vector<std::pair<Term, Term>> Execution::scheduled_as(const Model& model) const {
  const std::vector<Event>& events = trace.events;
  std::vector<std::pair<Term, Term>> values;
  std::vector<std::pair<uint32_t, size_t>> by_time;
  for (size_t i = 0; i < events.size(); ++i) {
    values.insert(values.end(), {{events[i].found.bits, kFalse}, {events[i].found.open, kFalse}});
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
    const Word& own = trace.events[i].found;
    const Word& theirs = other.trace.events[i].found;
    values.insert(values.end(), {{own.bits, theirs.bits}, {own.open, theirs.open}});
  }
  for (size_t i = 0; i < trace.choices.size(); ++i)
    values.emplace_back(trace.choices[i], other.trace.choices[i]);
  return values;
}

}  // namespace dxatom::smt
