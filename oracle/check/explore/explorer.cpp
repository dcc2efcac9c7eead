#include "oracle/check/explore/explorer.h"

#include <algorithm>

#include "model/semantics/append.h"

namespace dxatom::explore {
namespace {

constexpr uint32_t kDepth = 2000;
constexpr uint32_t kThreads = 2048;
// The syncs are checked in quadratic time, so a longer execution is checked only at its end.
constexpr size_t kEventsCheckedEarly = 96;

/// Words that somebody reads go first: what they return may settle the others. With a history,
/// program order counts for more, since it shows idle iterations and broken syncs soonest.
auto urgency(const State& state, const PersistentSet& set) {
  return std::tuple(state.has_history && set.runs_ahead, !set.reads, set.has_conflicts,
                    set.enabled.size());
}

StateKey digest_of(const State& state) {
  StateKey digest;
  digest << state.launch << state.speculative << state.threads.size();
  for (const ThreadState& thread : state.threads) {
    digest << thread.local->number << thread.syncs.route
           << static_cast<uint16_t>(thread.sleep_set.size());
    for (const WordKey& key : thread.sleep_set) digest << key;
  }
  state.words.digest(digest);
  return digest;
}

size_t pending_in(const State& state) {
  size_t pending = 0;
  for (const ThreadState& thread : state.threads) pending += thread.local->pending.size();
  return pending;
}

/// The steps that it takes to copy a state, and to make its digest.
size_t weight_of(const State& state) {
  size_t steps = 32 * (state.words.words() + state.words.clobbers());
  for (const ThreadState& thread : state.threads) steps += 8 + thread.trail.size();
  return steps;
}

}  // namespace

void Explorer::explore(Visitor visitor) {
  visitor_ = std::move(visitor);
  StateGraph::Node first;
  begin_launch({.words = MemoryState(bound_, space_.hazards)}, 0, first);
  graph.nodes.push_back(std::move(first));
}

// Branches over the orders of each append view's records from `view` on, then starts the threads.
void Explorer::begin_launch(State state, uint32_t view, StateGraph::Node& node) {
  const bool over = state.launch == bound_.launches.size();
  while (view < bound_.views.size() && !bound_.views[view].is_append()) ++view;
  if (view < bound_.views.size()) {
    std::vector<Value> words = state.words.view(view);
    const Records records(bound_.views[view], words, words.back());
    records.forget_the_rest();
    std::vector<uint32_t> order = records.sorted();
    do {
      std::vector<Value> arranged = words;
      Records(bound_.views[view], arranged, words.back()).arrange(order);
      meter_.budget.spend(words.size());
      state.words.set_view(view, arranged);
      begin_launch(state, view + 1, node);
    } while (!over && !stopped_ && bound_.sees_record_order(view) &&
             std::next_permutation(order.begin(), order.end(),
                                   [&](uint32_t a, uint32_t b) { return records.less(a, b); }));
    return;
  }
  if (!over) start_threads(state);
  visit(std::move(state), {}, node);
}

void Explorer::start_threads(State& state) {
  const auto start = [&](uint32_t id) {
    const Transition first = local_states_.start(state.launch, id);
    state.threads.push_back({first.to, id, id / bound_.group_size(), first.passed});
  };
  if ((threads_.empty() ? bound_.threads(state.launch) : threads_.size()) > kThreads)
    throw LimitExceeded("there are too many threads to search");
  for (uint32_t id = 0; threads_.empty() && id < bound_.threads(state.launch); ++id) start(id);
  for (const auto& [launch, id] : threads_) {
    if (launch == state.launch) start(id);
  }
  state.has_history = needs_history(bound_, state, meter_);
}

bool Explorer::end_launch(State& state) {
  if (state.has_history && !honours_syncs(bound_, events_of(state.launch), {}, meter_))
    return false;
  for (size_t i = 1; i < state.threads.size(); ++i) {
    const ThreadState& thread = state.threads[i];
    const ThreadState& before = state.threads[i - 1];
    if (thread.group == before.group && thread.syncs.route != before.syncs.route) {
      const auto& code = bound_.module.code;
      const uint32_t line =
          std::find_if(code.begin(), code.end(), std::mem_fn(&ir::Instruction::is_barrier))->line;
      state.words.clobber(
          {.clobbers = Clobbers::everything, .cause = Cause::of(Reason::divergent_barrier, line)},
          thread.group);
      break;
    }
  }
  state.words.end_launch(meter_);
  state.threads.clear();
  state.has_history = false;
  ++state.launch;
  return true;
}

void Explorer::visit(State state, StateGraph::Edge edge, StateGraph::Node& parent) {
  if (stopped_) return;
  if (depth_ == kDepth) {
    incomplete = "some executions are too long to search";
    return;
  }
  meter_.charge(weight_of(state));
  const size_t events_before = events_.size();
  const bool over = state.launch == bound_.launches.size();
  PersistentSet set;
  Next next = over ? Next::launch_over : advance(state, edge, set);
  if (state.words.is_underapproximate())
    incomplete = "memory becomes undefined in some executions, and is read";
  if (next == Next::launch_over && !over && !end_launch(state)) next = Next::dead_end;
  if (next != Next::dead_end && is_bound_to_break_syncs(state)) next = Next::dead_end;
  if (next == Next::dead_end) {
    events_.resize(events_before);
    return;
  }

  StateKey digest = digest_of(state);
  digest << over;
  const auto [entry, is_new] = seen_.try_emplace(digest.bytes);
  std::optional<uint32_t>& known = entry->second;
  if (is_new) {
    StateGraph::Node node;
    ++depth_;
    if (over) {
      node.result = visitor_(state, events_);
      stopped_ = !node.result;
    } else if (next == Next::launch_over) {
      begin_launch(state, 0, node);
    } else if (next == Next::deadlock) {
      reorder(state, node);
    } else {
      branch(state, set, node);
    }
    --depth_;
    known = static_cast<uint32_t>(graph.nodes.size());
    meter_.budget.hold((state.has_history ? 0 : digest.bytes.size() + 100) +
                       (goal_ ? 0 : 100 + 80 * node.edges.size()));
    if (!goal_) graph.nodes.push_back(std::move(node));
  }
  // A move back to a state on the path is a wait that changed nothing, and is left out.
  if (known) {
    edge.to = *known;
    parent.edges.push_back(std::move(edge));
  }
  if (is_new && state.has_history) seen_.erase(digest.bytes);
  events_.resize(events_before);
}

Explorer::Next Explorer::advance(State& state, StateGraph::Edge& edge, PersistentSet& branching) {
  while (true) {
    if (!perform_unresolved(state)) return Next::dead_end;
    const size_t pending = pending_in(state);
    if (pending == 0) return Next::launch_over;
    meter_.budget.spend(pending);
    meter_.charge(8 * state.threads.size());
    canonical_order(state);
    auto sets = persistent_sets(bound_, state, meter_);
    if (!sets) return Next::dead_end;
    if (sets->empty()) return Next::deadlock;

    const size_t events_before = events_.size();
    for (PersistentSet& set : *sets) {
      if (set.kind != PersistentSet::Kind::race && !take_alone(state, set, edge))
        return Next::dead_end;
    }
    if (events_.size() > events_before) continue;
    branching = *std::min_element(sets->begin(), sets->end(),
                                  [&](const PersistentSet& a, const PersistentSet& b) {
                                    return urgency(state, a) < urgency(state, b);
                                  });
    if (branching.kind == PersistentSet::Kind::alone) {
      branching.enabled.resize(1);
      branching.has_conflicts = false;
    }
    return Next::branch;
  }
}

// A write that leaves words open is made once the thread has nothing earlier to do.
bool Explorer::perform_unresolved(State& state) {
  for (uint32_t index = 0; index < state.threads.size(); ++index) {
    const ThreadState& thread = state.threads[index];
    while (!thread.local->pending.empty() && thread.local->pending[0].unresolved) {
      meter_.charge(64 + bound_.module.code.size());
      const PendingAccess& pending = thread.local->pending[0];
      state.words.clobber(*pending.unresolved, thread.group);
      if (!step(state, index, pending, {})) return false;
    }
  }
  return true;
}

bool Explorer::take_alone(State& state, const PersistentSet& set, StateGraph::Edge& edge) {
  std::vector<uint32_t> shares;
  for (const uint32_t thread_index : set.enabled) {
    const ThreadState& thread = state.threads[thread_index];
    if (set.kind == PersistentSet::Kind::alone) {
      const PendingAccess* pending = ready_on(bound_, thread, set.key);
      if (pending == nullptr) continue;
      const std::vector<Version> choices = versions(state, thread_index, *pending);
      if (choices.empty()) return false;
      if (choices.size() > 1) continue;
      const LocalState* before = thread.local;
      const Value held = state.words.value(set.key);
      if (!perform(state, thread_index, *pending, choices[0])) return false;
      const Value now = state.words.value(set.key);
      // It waits for a change that nobody is left to make.
      if (thread.local == before && !held.is_open() && now.admits(held.word.bits)) return false;
      continue;
    }
    shares.push_back(0);
    for (const PendingAccess* pending = ready_on(bound_, thread, set.key);
         pending != nullptr &&
         interval_of(bound_, thread, *pending, set.key.place.view) <= set.last_interval;
         pending = ready_on(bound_, thread, set.key), ++shares.back()) {
      if (!perform(state, thread_index, *pending, {})) return false;
    }
  }
  if (shares.size() > 1 && !goal_) edge.shuffles.push_back(std::move(shares));
  return true;
}

void Explorer::branch(const State& state, const PersistentSet& set, StateGraph::Node& node) {
  for (size_t first = 0, end = 1; first < set.enabled.size() && !stopped_; first = end++) {
    const uint32_t thread_index = set.enabled[first];
    while (is_symmetric(state) && end < set.enabled.size() &&
           symmetry_class(state.threads[set.enabled[end]]) ==
               symmetry_class(state.threads[thread_index])) {
      ++end;
    }
    try_access(state, thread_index, *ready_on(bound_, state.threads[thread_index], set.key),
               static_cast<uint32_t>(end - first), node);
  }
  if (!set.has_conflicts) return;
  State waiting = state;
  for (const uint32_t thread_index : set.enabled)
    waiting.threads[thread_index].sleep_set.push_back(set.key);
  visit(std::move(waiting), {}, node);
}

// Every thread waits, for a read of its own or for another's write. Reordering changes no result
// that can be had without it, so it is tried only here.
void Explorer::reorder(const State& state, StateGraph::Node& node) {
  for (uint32_t index = 0; index < state.threads.size() && !stopped_; ++index) {
    const ThreadState& thread = state.threads[index];
    for (const PendingAccess& pending : local_states_.reorderings(*thread.local)) {
      meter_.charge(pending_in(state));
      if (pending.reordering == Reordering::forwarded) {
        meter_.charge(weight_of(state));
        State next = state;
        if (step(next, index, pending, pending.access.result(pending.access.value)))
          visit(std::move(next), {}, node);
      } else if (can_end_a_wait(bound_, state, thread, pending)) {
        try_access(state, index, pending, 1, node);
      }
    }
  }
}

void Explorer::try_access(const State& state, uint32_t thread, const PendingAccess& pending,
                          uint32_t times, StateGraph::Node& node) {
  for (const Version& version : versions(state, thread, pending)) {
    meter_.charge(weight_of(state));
    State next = state;
    next.speculative |= pending.is_speculative();
    const size_t events_before = events_.size();
    if (perform(next, thread, pending, version)) visit(std::move(next), {.times = times}, node);
    events_.resize(events_before);
  }
}

Event Explorer::event_of(const State& state, const ThreadState& thread,
                         const PendingAccess& pending) const {
  Event event{key_of(bound_, thread, pending.access), accessor_of(state, thread, pending),
              thread.site_of(pending), thread.syncs, pending.access.line};
  event.syncs += pending.syncs;
  event.kind = pending.access.kind;
  return event;
}

Accessor Explorer::accessor_of(const State& state, const ThreadState& thread,
                               const PendingAccess& pending) const {
  return {state.launch, thread.group, thread.id,
          interval_of(bound_, thread, pending, pending.access.view)};
}

std::span<const Event> Explorer::events_of(uint32_t launch) const {
  return {std::partition_point(events_.begin(), events_.end(),
                               [&](const Event& event) { return event.by.launch < launch; }),
          events_.end()};
}

std::vector<Version> Explorer::versions(const State& state, uint32_t thread,
                                        const PendingAccess& pending) const {
  if (!state.has_history) return {{}};
  meter_.charge(4 * events_.size());
  const WordKey key = key_of(bound_, state.threads[thread], pending.access);
  const Accessor by = accessor_of(state, state.threads[thread], pending);
  return readable(events_of(state.launch), key, by, pending.access.kind,
                  state.threads[thread].site_of(pending), state.words.value(key));
}

bool Explorer::perform(State& state, uint32_t index, const PendingAccess& pending,
                       const Version& read) {
  ThreadState& thread = state.threads[index];
  const Access& access = pending.access;
  Event event = event_of(state, thread, pending);
  const WordKey key = event.key;
  meter_.charge(32 + state.threads.size() + state.words.clobbers());
  if (state.has_history) {
    meter_.charge(2 * pending_in(state));
    event.version = read.number + (event.writes() ? 1 : 0);
    for (const ThreadState& other : state.threads) {
      const PendingAccess* waiting = ready_on(bound_, other, key);
      if (!event.writes() || waiting == nullptr) continue;
      // A barrier of its own group may have held it back.
      if (other.group == thread.group || interval_of(bound_, other, *waiting, key.place.view) == 0)
        event.waiters.emplace_back(other.id, other.site_of(*waiting));
    }
  }
  event.found =
      state.words.perform(access, key, event.by, state.has_history ? &read.value : nullptr);
  event.left = event.writes() ? state.words.value(key) : event.found;
  const Value result = access.returns ? access.result(event.found) : Value{};
  events_.push_back(std::move(event));
  if (!step(state, index, pending, result)) return false;
  if (access.writes() || pending.ready) {
    for (ThreadState& other : state.threads) std::erase(other.sleep_set, key);
  }
  return !access.writes() || !misses_goal(state, key);
}

bool Explorer::step(State& state, uint32_t index, const PendingAccess& pending,
                    const Value& result) {
  ThreadState& thread = state.threads[index];
  const Transition& transition = local_states_.after(*thread.local, pending, result);
  if (transition.to == nullptr) return false;
  if (state.has_history &&
      !thread.trail.extend(space_, local_states_, *thread.local, pending, result))
    return false;
  meter_.charge(thread.trail.size() + thread.sleep_set.size() * thread.local->pending.size());
  const ThreadState before{
      .local = thread.local, .group = thread.group, .iterations = thread.iterations};
  thread.local = transition.to;
  thread.syncs += transition.passed;
  thread.iterations += transition.iterations;
  // It is an access that sleeps. If an earlier one turns out to be on its word, that one is awake.
  std::erase_if(thread.sleep_set, [&](WordKey key) {
    const PendingAccess* sleeping = ready_on(bound_, before, key);
    const PendingAccess* first = ready_on(bound_, thread, key);
    return sleeping == nullptr || first == nullptr ||
           before.site_of(*sleeping) != thread.site_of(*first);
  });
  return true;
}

bool Explorer::may_turn_undefined(const State& state) const {
  return space_.may_clobber_all || state.words.clobbers() != 0 ||
         state.words.has_provisional_reads();
}

// A write that is certain will follow all that has come to its word, so the cycle that a lock's
// fences forbid shows as soon as the load is stale, and not only once every thread is through.
bool Explorer::is_bound_to_break_syncs(const State& state) const {
  if (!state.has_history || !space_.has_fences || may_turn_undefined(state)) return false;
  const std::span<const Event> events = events_of(state.launch);
  if (events.size() + pending_in(state) > kEventsCheckedEarly) return false;
  std::vector<Event> to_come;
  for (const ThreadState& thread : state.threads) {
    // A write that was speculated has been made, though it may be listed again.
    if (!thread.local->speculated.empty() || !thread.local->overwriting.empty()) continue;
    for (const PendingAccess& pending : thread.local->pending) {
      if (!pending.certain || pending.unresolved || !pending.writes()) continue;
      to_come.emplace_back(event_of(state, thread, pending)).version = Event::kLaterVersion;
    }
  }
  return !honours_syncs(bound_, events, to_come, meter_);
}

bool Explorer::misses_goal(const State& state, WordKey key) const {
  if (!goal_ || may_turn_undefined(state) || state.launch + 1 != bound_.launches.size())
    return false;
  const auto seen = goal_(key.place);
  if (!seen || state.words.value(key).admits(*seen)) return false;
  meter_.charge(2 * pending_in(state));
  return std::none_of(state.threads.begin(), state.threads.end(), [&](const ThreadState& thread) {
    const std::vector<PendingAccess>& all = thread.local->pending;
    return std::any_of(all.begin(), all.end(), [&](const PendingAccess& pending) {
      return pending.writes() && may_touch(bound_, thread, pending, key);
    });
  });
}

bool Explorer::is_symmetric(const State& state) const {
  return !state.has_history && !space_.ids_matter;
}

void Explorer::canonical_order(State& state) const {
  if (!is_symmetric(state)) return;
  std::sort(state.threads.begin(), state.threads.end(),
            [&](const ThreadState& a, const ThreadState& b) {
              return std::pair(symmetry_class(a), a.id) < std::pair(symmetry_class(b), b.id);
            });
}

}  // namespace dxatom::explore
