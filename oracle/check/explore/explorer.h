#pragma once

#include <functional>

#include "oracle/check/explore/axioms.h"
#include "oracle/check/explore/persistent_sets.h"

namespace dxatom::explore {

/// The executions of a case, as paths from the first node to one that has a result.
struct StateGraph {
  struct Edge {
    uint32_t to = 0;
    uint32_t times = 1;  // threads alike that could have made the move
    /// For each word whose updates commuted on the way: how many each thread made.
    std::vector<std::vector<uint32_t>> shuffles;
  };
  struct Node {
    std::vector<Edge> edges;
    std::optional<uint32_t> result;
  };

  std::vector<Node> nodes;  // each comes after all that it leads to
};

/// A thread, counted through its launch.
struct LaunchedThread {
  uint32_t launch, id;

  auto operator<=>(const LaunchedThread&) const = default;
};

/// Goes through every legal execution, depth first. Throws LimitExceeded.
class Explorer {
 public:
  /// Takes a last state, and the accesses that led to it. Returns a number for its result; or
  /// nothing, to end the search there.
  using Visitor = std::function<std::optional<uint32_t>(const State&, std::span<const Event>)>;
  /// What a word must end as, if anything.
  using Goal = std::function<std::optional<Word>(Place)>;

  /// With a `goal`, executions that cannot reach it are cut short, and no graph is kept. If any
  /// `threads` are given, in ascending order, no others run.
  Explorer(const SearchSpace& space, Meter& meter, Goal goal = {},
           std::span<const LaunchedThread> threads = {})
      : space_(space),
        bound_(space.bound),
        meter_(meter),
        goal_(std::move(goal)),
        threads_(threads),
        local_states_(space, meter) {}

  void explore(Visitor visitor);

  StateGraph graph;
  std::string incomplete;  // why some execution may have been missed; empty if none was

 private:
  enum class Next : uint8_t { branch, deadlock, launch_over, dead_end };

  void visit(State state, StateGraph::Edge edge, StateGraph::Node& parent);
  Next advance(State& state, StateGraph::Edge& edge, PersistentSet& branching);
  bool take_alone(State& state, const PersistentSet& set, StateGraph::Edge& edge);
  bool perform_unresolved(State& state);
  void branch(const State& state, const PersistentSet& set, StateGraph::Node& node);
  void reorder(const State& state, StateGraph::Node& node);
  void try_access(const State& state, uint32_t thread, const PendingAccess& pending, uint32_t times,
                  StateGraph::Node& node);
  /// `read` counts only in a state that has a history.
  bool perform(State& state, uint32_t thread, const PendingAccess& pending, const Version& read);
  bool step(State& state, uint32_t thread, const PendingAccess& pending, const Value& result);
  bool end_launch(State& state);
  void begin_launch(State state, uint32_t view, StateGraph::Node& node);
  void start_threads(State& state);
  [[nodiscard]] Event event_of(const State& state, const ThreadState& thread,
                               const PendingAccess& pending) const;
  [[nodiscard]] Accessor accessor_of(const State& state, const ThreadState& thread,
                                     const PendingAccess& pending) const;
  [[nodiscard]] std::vector<Version> versions(const State& state, uint32_t thread,
                                              const PendingAccess& pending) const;
  [[nodiscard]] std::span<const Event> events_of(uint32_t launch) const;
  [[nodiscard]] bool may_turn_undefined(const State& state) const;
  [[nodiscard]] bool is_bound_to_break_syncs(const State& state) const;
  [[nodiscard]] bool misses_goal(const State& state, WordKey key) const;
  [[nodiscard]] bool is_symmetric(const State& state) const;
  /// Symmetry reduction: threads that agree in this are interchangeable, if the state is symmetric.
  [[nodiscard]] auto symmetry_class(const ThreadState& thread) const {
    return std::tuple<uint32_t, uint32_t, uint64_t, const std::vector<WordKey>&>(
        space_.groups_matter ? thread.group : 0, thread.local->number, thread.syncs.route,
        thread.sleep_set);
  }
  void canonical_order(State& state) const;

  const SearchSpace& space_;
  const BoundModule& bound_;
  Meter& meter_;
  Goal goal_;
  std::span<const LaunchedThread> threads_;
  LocalStates local_states_;
  Visitor visitor_;
  std::vector<Event> events_;
  /// The node of each state that branches; empty while it is on the current path.
  std::unordered_map<std::string, std::optional<uint32_t>> seen_;
  uint32_t depth_ = 0;
  bool stopped_ = false;
};

}  // namespace dxatom::explore
