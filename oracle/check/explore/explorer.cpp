#include "oracle/check/explore/explorer.h"

#include <algorithm>

#include "model/semantics/append.h"

namespace dxatom::explore {
namespace {

constexpr uint32_t kDepth = 2000;
constexpr uint32_t kThreads = 2048;

/// Words that somebody reads go first: what they return may settle the others.
auto urgency(const Turn& turn) {
  return std::tuple(!turn.reads, turn.has_rivals, turn.movers.size());
}

Digest digest_of(const State& state) {
  Digest digest;
  digest << state.launch << state.seats.size();
  for (const Seat& seat : state.seats) {
    digest << seat.thread->number << seat.syncs.route << static_cast<uint16_t>(seat.asleep.size());
    for (const Key& key : seat.asleep) digest << key;
  }
  state.words.digest(digest);
  return digest;
}

}  // namespace

Explorer::Explorer(const BoundModule& bound, const Hazards& hazards, Budget& budget,
                   const ObservedMemory* goal)
    : bound_(bound), hazards_(hazards), budget_(budget), goal_(goal), threads_(bound, budget) {
  groups_matter_ = bound.module.has_barrier;
  for (uint32_t index = 0; index < bound.views.size(); ++index) {
    const View& view = bound.views[index];
    groups_matter_ |= view.is_shared() || may_load_incoherently(bound, index);
    names_matter_ |= view.is_shared() && (hazards.has_clashes() || hazards.has_clobbers());
    const auto last = static_cast<uint32_t>(bound.launches.size() - 1);
    for (const Clobber& clobber : hazards.clobbers({last, index, Hazards::kAll, Hazards::kAll})) {
      may_lose_all_ |= clobber.takes_counter;
    }
  }
}

void Explorer::explore(Visitor visitor) {
  visitor_ = std::move(visitor);
  Graph::Node first;
  begin_launch({.words = Words(bound_, hazards_)}, 0, first);
  graph.nodes.push_back(std::move(first));
}

// Branches over the orders of each append view's records from `view` on, then starts the threads.
void Explorer::begin_launch(State state, uint32_t view, Graph::Node& node) {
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
      budget_.spend(words.size());
      state.words.set_view(view, arranged);
      begin_launch(state, view + 1, node);
    } while (!over && !stopped_ && bound_.sees_record_order(view) &&
             std::next_permutation(order.begin(), order.end(),
                                   [&](uint32_t a, uint32_t b) { return records.less(a, b); }));
    return;
  }
  state.seats.clear();
  if (!over && bound_.threads(state.launch) > kThreads)
    throw LimitExceeded("there are too many threads to search");
  for (uint32_t who = 0; !over && who < bound_.threads(state.launch); ++who) {
    const Move first = threads_.start(state.launch, who);
    state.seats.push_back({first.to, who, who / bound_.group_size(), first.passed});
  }
  state.has_history = !over && needs_history(bound_, state);
  visit(std::move(state), {}, node);
}

bool Explorer::end_launch(State& state) {
  if (state.has_history && !honours_syncs(bound_, deeds_of(state.launch))) return false;
  for (size_t i = 1; i < state.seats.size(); ++i) {
    const Seat& seat = state.seats[i];
    const Seat& before = state.seats[i - 1];
    if (seat.group == before.group && seat.syncs.route != before.syncs.route) {
      const auto& steps = bound_.module.code;
      const uint32_t line =
          std::find_if(steps.begin(), steps.end(), std::mem_fn(&ir::Instruction::is_barrier))->line;
      state.words.clobber(
          {.clobbers = Clobbers::everything, .cause = Cause::of(Reason::divergent_barrier, line)},
          seat.group);
      break;
    }
  }
  state.words.end_launch();
  state.seats.clear();
  state.has_history = false;
  ++state.launch;
  return true;
}

void Explorer::visit(State state, Graph::Edge edge, Graph::Node& parent) {
  if (stopped_) return;
  if (depth_ == kDepth) {
    gap = "some executions are too long to search";
    return;
  }
  const size_t deeds_before = deeds_.size();
  const bool over = state.launch == bound_.launches.size();
  Turn turn;
  Next next = over ? Next::launch_over : advance(state, edge, turn);
  if (state.words.understates()) gap = "memory becomes undefined in some executions, and is read";
  if (next == Next::launch_over && !over && !end_launch(state)) next = Next::dead_end;
  if (next == Next::dead_end) {
    deeds_.resize(deeds_before);
    return;
  }

  Digest digest = digest_of(state);
  digest << over;
  const auto [entry, is_new] = seen_.try_emplace(digest.bytes);
  std::optional<uint32_t>& known = entry->second;
  if (is_new) {
    Graph::Node node;
    ++depth_;
    if (over) {
      node.result = visitor_(state.words.outcome(), deeds_);
      stopped_ = !node.result;
    } else if (next == Next::launch_over) {
      begin_launch(state, 0, node);
    } else {
      branch(state, turn, node);
    }
    --depth_;
    known = static_cast<uint32_t>(graph.nodes.size());
    budget_.hold((state.has_history ? 0 : digest.bytes.size() + 100) +
                 (goal_ != nullptr ? 0 : 100 + 80 * node.edges.size()));
    if (goal_ == nullptr) graph.nodes.push_back(std::move(node));
  }
  // A move back to a state on the path is a wait that changed nothing, and is left out.
  if (known) {
    edge.to = *known;
    parent.edges.push_back(std::move(edge));
  }
  if (is_new && state.has_history) seen_.erase(digest.bytes);
  deeds_.resize(deeds_before);
}

Explorer::Next Explorer::advance(State& state, Graph::Edge& edge, Turn& branching) {
  while (true) {
    if (!make_strays(state)) return Next::dead_end;
    size_t wants = 0;
    for (const Seat& seat : state.seats) wants += seat.thread->wants.size();
    if (wants == 0) return Next::launch_over;
    budget_.spend(wants);
    canonical_order(state);
    std::vector<Turn> turns = next_turns(bound_, state);
    if (turns.empty()) return Next::dead_end;

    const size_t deeds_before = deeds_.size();
    for (Turn& turn : turns) {
      if (turn.kind != Turn::Kind::race && !take_alone(state, turn, edge)) return Next::dead_end;
    }
    if (deeds_.size() > deeds_before) continue;
    branching = *std::min_element(turns.begin(), turns.end(), [](const Turn& a, const Turn& b) {
      return urgency(a) < urgency(b);
    });
    if (branching.kind == Turn::Kind::alone) {
      branching.movers.resize(1);
      branching.has_rivals = false;
    }
    return Next::branch;
  }
}

// A write that leaves words open is made once the thread has nothing earlier to do.
bool Explorer::make_strays(State& state) {
  for (Seat& seat : state.seats) {
    while (!seat.thread->wants.empty() && seat.thread->wants[0].unresolved) {
      const Want& want = seat.thread->wants[0];
      state.words.clobber(*want.unresolved, seat.group);
      const Move& move = threads_.after(*seat.thread, want, {});
      if (move.to == nullptr) return false;
      seat.thread = move.to;
      seat.syncs += move.passed;
    }
  }
  return true;
}

bool Explorer::take_alone(State& state, const Turn& turn, Graph::Edge& edge) {
  std::vector<uint32_t> shares;
  for (const uint32_t mover : turn.movers) {
    const Seat& seat = state.seats[mover];
    if (turn.kind == Turn::Kind::alone) {
      if (versions(state, mover, turn.key).size() > 1) continue;
      const Thread* before = seat.thread;
      const Value held = state.words.value(turn.key);
      if (!make(state, mover, turn.key, nullptr)) return false;
      const Value now = state.words.value(turn.key);
      // It waits for a change that nobody is left to make.
      if (seat.thread == before && !held.is_open() && now.admits(held.word.bits)) return false;
      continue;
    }
    shares.push_back(0);
    for (const Want* want = ready_on(bound_, seat, turn.key);
         want != nullptr && window_of(bound_, seat, *want, turn.key.place.view) <= turn.last_window;
         want = ready_on(bound_, seat, turn.key), ++shares.back()) {
      if (!make(state, mover, turn.key, nullptr)) return false;
    }
  }
  if (shares.size() > 1 && goal_ == nullptr) edge.shuffles.push_back(std::move(shares));
  return true;
}

void Explorer::branch(const State& state, const Turn& turn, Graph::Node& node) {
  for (size_t first = 0, end = 1; first < turn.movers.size() && !stopped_; first = end++) {
    const uint32_t mover = turn.movers[first];
    while (is_anonymous(state) && end < turn.movers.size() &&
           likeness(state.seats[turn.movers[end]]) == likeness(state.seats[mover])) {
      ++end;
    }
    for (const Version& version : versions(state, mover, turn.key)) {
      State next = state;
      const size_t deeds_before = deeds_.size();
      if (make(next, mover, turn.key, state.has_history ? &version : nullptr)) {
        visit(std::move(next), {.times = static_cast<uint32_t>(end - first)}, node);
      }
      deeds_.resize(deeds_before);
    }
  }
  if (!turn.has_rivals) return;
  State waiting = state;
  for (const uint32_t mover : turn.movers) waiting.seats[mover].asleep.push_back(turn.key);
  visit(std::move(waiting), {}, node);
}

Actor Explorer::actor_of(const State& state, const Seat& seat, const Want& want) const {
  return {state.launch, seat.group, seat.who, window_of(bound_, seat, want, want.access.view)};
}

std::span<const Deed> Explorer::deeds_of(uint32_t launch) const {
  return {std::partition_point(deeds_.begin(), deeds_.end(),
                               [&](const Deed& deed) { return deed.actor.launch < launch; }),
          deeds_.end()};
}

std::vector<Version> Explorer::versions(const State& state, uint32_t seat, Key key) const {
  if (!state.has_history) return {{}};
  const Want& want = *ready_on(bound_, state.seats[seat], key);
  std::vector<Version> all =
      readable(deeds_of(state.launch), key, actor_of(state, state.seats[seat], want),
               state.words.value(key));
  if (want.writes()) all.resize(1);
  return all;
}

bool Explorer::make(State& state, uint32_t index, Key key, const Version* read) {
  Seat& seat = state.seats[index];
  const Want& want = *ready_on(bound_, seat, key);
  const Access& access = want.access;
  Deed deed{key, actor_of(state, seat, want), seat.syncs, access.line};
  deed.syncs += want.syncs;
  deed.writes = access.writes();
  if (state.has_history) {
    deed.version =
        (read != nullptr ? *read : versions(state, index, key)[0]).number + (deed.writes ? 1 : 0);
    for (const Seat& other : state.seats) {
      const Want* waiting = ready_on(bound_, other, key);
      if (waiting != nullptr) deed.witnesses.push_back(other.who);
    }
  }
  deed.found =
      state.words.perform(access, key, deed.actor, read != nullptr ? &read->value : nullptr);
  deed.left = deed.writes ? state.words.value(key) : deed.found;
  const Move& move =
      threads_.after(*seat.thread, want, access.returns ? access.result(deed.found) : Value{});
  deeds_.push_back(std::move(deed));
  if (move.to == nullptr) return false;
  seat.thread = move.to;
  seat.syncs += move.passed;
  for (Seat& other : state.seats) std::erase(other.asleep, key);
  return !access.writes() || !misses_goal(state, key);
}

bool Explorer::misses_goal(const State& state, Key key) const {
  if (goal_ == nullptr || may_lose_all_ || state.words.has_clobbers() ||
      state.launch + 1 != bound_.launches.size()) {
    return false;
  }
  const auto seen = goal_->fixed_at(key.place);
  if (!seen || state.words.value(key).admits(*seen)) return false;
  return std::none_of(state.seats.begin(), state.seats.end(), [&](const Seat& seat) {
    const std::vector<Want>& wants = seat.thread->wants;
    return std::any_of(wants.begin(), wants.end(), [&](const Want& want) {
      return want.writes() && may_touch(bound_, seat, want, key);
    });
  });
}

bool Explorer::is_anonymous(const State& state) const {
  return !state.has_history && !names_matter_;
}

void Explorer::canonical_order(State& state) const {
  if (!is_anonymous(state)) return;
  std::sort(state.seats.begin(), state.seats.end(), [&](const Seat& a, const Seat& b) {
    return std::pair(likeness(a), a.who) < std::pair(likeness(b), b.who);
  });
}

}  // namespace dxatom::explore
