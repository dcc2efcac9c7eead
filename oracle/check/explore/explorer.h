#pragma once

#include <functional>

#include "oracle/check/explore/history.h"
#include "oracle/check/explore/turns.h"

namespace dxatom::explore {

/// The executions of a case, as paths from the first node to one that has a result.
struct Graph {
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

/// Goes through every legal execution, depth first. Throws LimitExceeded.
class Explorer {
 public:
  /// Takes a result with the accesses that led to it, and returns a number for it; or nothing, to
  /// end the search there.
  using Visitor = std::function<std::optional<uint32_t>(Outcome, std::span<const Deed>)>;

  /// With a `goal`, executions that cannot reach it are cut short, and no graph is kept.
  Explorer(const BoundModule& bound, const Hazards& hazards, Budget& budget,
           const ObservedMemory* goal);

  void explore(Visitor visitor);

  Graph graph;
  std::string gap;  // why some execution may have been missed; empty if none was

 private:
  enum class Next : uint8_t { branch, launch_over, dead_end };

  void visit(State state, Graph::Edge edge, Graph::Node& parent);
  Next advance(State& state, Graph::Edge& edge, Turn& branching);
  bool take_alone(State& state, const Turn& turn, Graph::Edge& edge);
  bool make_strays(State& state);
  void branch(const State& state, const Turn& turn, Graph::Node& node);
  bool make(State& state, uint32_t seat, Key key, const Version* read);
  bool end_launch(State& state);
  void begin_launch(State state, uint32_t view, Graph::Node& node);
  [[nodiscard]] Actor actor_of(const State& state, const Seat& seat, const Want& want) const;
  [[nodiscard]] std::vector<Version> versions(const State& state, uint32_t seat, Key key) const;
  [[nodiscard]] std::span<const Deed> deeds_of(uint32_t launch) const;
  [[nodiscard]] bool misses_goal(const State& state, Key key) const;
  [[nodiscard]] bool is_anonymous(const State& state) const;
  /// Seats that agree in this can trade places, if the state is anonymous.
  [[nodiscard]] auto likeness(const Seat& seat) const {
    return std::tuple<uint32_t, uint32_t, uint64_t, const std::vector<Key>&>(
        groups_matter_ ? seat.group : 0, seat.thread->number, seat.syncs.route, seat.asleep);
  }
  void canonical_order(State& state) const;

  const BoundModule& bound_;
  const Hazards& hazards_;
  Budget& budget_;
  const ObservedMemory* goal_;
  Threads threads_;
  Visitor visitor_;
  std::vector<Deed> deeds_;
  /// The node of each state that branches; empty while it is on the current path.
  std::unordered_map<std::string, std::optional<uint32_t>> seen_;
  bool groups_matter_ = false;
  bool names_matter_ = false;
  bool may_lose_all_ = false;
  uint32_t depth_ = 0;
  bool stopped_ = false;
};

}  // namespace dxatom::explore
