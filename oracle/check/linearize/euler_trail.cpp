#include "oracle/check/linearize/euler_trail.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <random>

#include "oracle/check/linearize/value_graph.h"

namespace dxatom::linearize {
namespace {

constexpr int kSweeps = 8;
constexpr uint32_t kLooks = 64;  // past operations that lie beyond the horizon
/// How one attempt chooses among the operations that could come next.
struct Heuristic {
  /// Hardware runs threads roughly in order. With a horizon, an operation is tried only if it is
  /// within so many of its place in that order, and threads that have started go first. Without
  /// one, threads that have not started do, which keeps most choices open.
  uint32_t horizon = 0;
  uint32_t shuffle = 0;  // a seed, or 0
};

constexpr std::array<Heuristic, 8> kHeuristics{
    {{}, {256}, {1024}, {4096}, {1U << 16}, {0, 1}, {0, 2}, {0, 3}}};

/// Walks a graph. An operation is ready once its thread's previous one is placed; the ready ones
/// wait in a ring for each node, those that change nothing first, and the unobserved in one more
/// ring.
class TrailSearch {
 public:
  TrailSearch(const ValueGraph& graph, const Budget& budget)
      : graph_(graph), budget_(budget), size_(static_cast<uint32_t>(graph.edges.size())) {}

  /// Hierholzer's algorithm: one trail, then closed detours spliced into it. It finds an order if
  /// one exists and no thread has two operations; otherwise the problem is NP-complete, and it may
  /// not.
  bool splice(Heuristic heuristic) {
    refill();
    heuristic_ = heuristic;
    on_trail_.assign(size_, false);
    path_.clear();
    for (int sweep = 0; sweep < kSweeps && path_.size() < size_; ++sweep) {
      const size_t before = path_.size();
      std::vector<uint32_t> ahead(path_.rbegin(), path_.rend());
      reset();
      uint32_t at = graph_.start;
      if (sweep == 0 && !add_to_trail(walk(at, graph_.end), ahead) && at != graph_.end)
        return false;
      if (path_.size() == size_) break;
      while (true) {
        if (first_ready(at) != kNone) add_to_trail(walk(at, at), ahead);
        if (ahead.empty()) break;
        place(ahead.back());
        at = graph_.edges[ahead.back()].to;
        ahead.pop_back();
      }
      if (path_.size() == before) break;
    }
    return path_.size() == size_;
  }

  /// Tries every order. Empty if that takes too long.
  std::optional<bool> exhaust() {
    refill();
    heuristic_ = {};
    on_trail_.assign(size_, false);
    reset();
    std::vector<uint32_t> values{graph_.start_value};
    for (uint32_t next = first_choice(values.back());;) {
      if (next != kNone) {
        place(next);
        values.push_back(graph_.operations[next].left(values.back()));
        next = first_choice(values.back());
        continue;
      }
      if (path_.size() == size_ && graph_.end_value.value_or(values.back()) == values.back())
        return true;
      if (path_.empty()) return false;
      if (!may_backtrack()) return std::nullopt;
      values.pop_back();
      const uint32_t undone = take_back();
      next = alternative_to(undone);
      if (next == kNone && graph_.edges[undone].changes()) next = first_ready(graph_.nodes.size());
    }
  }

  /// After exhaust() has failed: what stops the first order that it tried.
  Conflict obstacle() {
    reset();
    uint32_t value = graph_.start_value;
    for (uint32_t next = first_choice(value); next != kNone; next = first_choice(value)) {
      place(next);
      value = graph_.operations[next].left(value);
    }
    uint32_t stranded = kNone;
    for (uint32_t index = size_; index-- > 0;) {
      if (placed_[index] || !graph_.operations[index].is_observed) continue;
      if (graph_.operations[index].old == value)
        return {Conflict::Kind::too_early, value, index, index - 1};
      stranded = index;
    }
    if (stranded == kNone) return {Conflict::Kind::wrong_end, graph_.end_value.value_or(value)};
    const uint32_t wanted = graph_.operations[stranded].old;
    if (graph_.follows_own(stranded) && graph_.operations[stranded - 1].is_observed) {
      return {Conflict::Kind::too_early, wanted, stranded, stranded - 1};
    }
    return {Conflict::Kind::unreachable, wanted, stranded};
  }

  std::vector<uint32_t> order() && { return std::move(path_); }

 private:
  struct Link {
    uint32_t previous, next;
  };

  void refill() { backtracks_ = 4 * uint64_t{size_} + (1U << 18); }

  bool may_backtrack() {
    if (backtracks_ % 4096 == 0) budget_.check_time();
    return backtracks_ > 0 && backtracks_-- > 0;
  }

  // The links of operations come first, then the head of each ring.
  [[nodiscard]] uint32_t head_of(uint32_t index) const {
    const uint32_t node = graph_.edges[index].from;
    return size_ + (node == kNone ? graph_.nodes.size() : node);
  }

  [[nodiscard]] uint32_t after(uint32_t link) const {
    for (uint32_t next = links_[link].next, looks = 0; next < size_ && looks < kLooks;
         next = links_[next].next, ++looks) {
      if (heuristic_.horizon == 0 || next < path_.size() + heuristic_.horizon) return next;
    }
    return kNone;
  }
  [[nodiscard]] uint32_t first_ready(uint32_t node) const { return after(size_ + node); }

  [[nodiscard]] uint32_t first_choice(uint32_t value) const {
    const uint32_t node = graph_.nodes.find(value);
    const uint32_t is_observed = node == kNone ? kNone : first_ready(node);
    return is_observed != kNone ? is_observed : first_ready(graph_.nodes.size());
  }

  /// An operation that changes nothing is never better placed later.
  [[nodiscard]] uint32_t alternative_to(uint32_t index) const {
    return is_idle(index) ? kNone : after(index);
  }

  void relink(uint32_t index) {
    links_[links_[index].previous].next = index;
    links_[links_[index].next].previous = index;
  }

  void unlink(uint32_t index) {
    links_[links_[index].previous].next = links_[index].next;
    links_[links_[index].next].previous = links_[index].previous;
  }

  [[nodiscard]] bool is_idle(uint32_t index) const {
    return graph_.edges[index].from != kNone && !graph_.edges[index].changes();
  }

  void make_ready(uint32_t index) {
    const uint32_t head = head_of(index);
    uint32_t previous = is_idle(index) ? head : links_[head].previous;
    if (!is_idle(index) && heuristic_.horizon != 0 && graph_.follows_own(index)) {
      previous = head;
      for (uint32_t looks = 0;
           looks < kLooks && links_[previous].next < size_ && is_idle(links_[previous].next);
           ++looks) {
        previous = links_[previous].next;
      }
    }
    links_[index] = {previous, links_[previous].next};
    relink(index);
  }

  void reset() {
    path_.clear();
    path_.reserve(size_);
    placed_.assign(size_, false);
    links_.resize(size_ + graph_.nodes.size() + 1);
    for (uint32_t head = size_; head < links_.size(); ++head) links_[head] = {head, head};
    std::vector<uint32_t> firsts;
    for (uint32_t index = 0; index < size_; ++index) {
      if (!on_trail_[index] && !graph_.follows_own(index)) firsts.push_back(index);
    }
    if (heuristic_.shuffle != 0)
      std::shuffle(firsts.begin(), firsts.end(), std::minstd_rand(heuristic_.shuffle));
    for (const uint32_t index : firsts) make_ready(index);
  }

  [[nodiscard]] bool frees_next(uint32_t index) const {
    return !graph_.one_each && graph_.follows_own(index + 1) && !on_trail_[index + 1];
  }

  void place(uint32_t index) {
    if (!on_trail_[index]) unlink(index);
    if (frees_next(index)) make_ready(index + 1);
    placed_[index] = true;
    path_.push_back(index);
  }

  uint32_t take_back() {
    const uint32_t index = path_.back();
    path_.pop_back();
    placed_[index] = false;
    if (frees_next(index)) unlink(index + 1);
    relink(index);
    return index;
  }

  /// Extends the path from one node to another, as far as it goes. Returns by how much.
  size_t walk(uint32_t at, uint32_t goal) {
    const size_t base = path_.size();
    for (uint32_t next = first_ready(at);;) {
      if (next != kNone) {
        place(next);
        at = graph_.edges[next].to;
        next = first_ready(at);
      } else if (path_.size() == base || at == goal) {
        return path_.size() - base;
      } else {
        const uint32_t undone = take_back();
        at = graph_.edges[undone].from;
        next = may_backtrack() ? alternative_to(undone) : kNone;
      }
    }
  }

  /// Takes the last `count` operations back and marks them as on the trail, to be placed again one
  /// by one with a look for detours at each.
  bool add_to_trail(size_t count, std::vector<uint32_t>& ahead) {
    if (count == size_) return true;
    const size_t first = ahead.size();
    for (size_t i = 0; i < count; ++i) ahead.push_back(take_back());
    for (size_t i = first; i < ahead.size(); ++i) {
      const uint32_t index = ahead[i];
      on_trail_[index] = true;
      if (!graph_.follows_own(index) || placed_[index - 1]) unlink(index);
    }
    return count > 0;
  }

  const ValueGraph& graph_;
  const Budget& budget_;
  uint32_t size_;
  std::vector<Link> links_;
  std::vector<bool> on_trail_;  // on the trail, whether or not this sweep has come to it
  std::vector<bool> placed_;
  std::vector<uint32_t> path_;
  uint64_t backtracks_ = 0;
  Heuristic heuristic_;
};

bool has_unordered_loads(const ValueGraph& graph) {
  for (uint32_t index = 1; index < graph.operations.size(); ++index) {
    if (graph.follows_own(index) &&
        !keeps_program_order(graph.operations[index - 1].kind, graph.operations[index].kind))
      return true;
  }
  return false;
}

/// Racing stores and exchanges whose results nobody kept: any thread's last one may win.
Linearization last_writer(const ValueGraph& graph) {
  std::vector<uint32_t> order(graph.operations.size());
  std::iota(order.begin(), order.end(), 0);
  if (!graph.end_value) return {order};
  const auto winner = std::find_if(order.begin(), order.end(), [&](uint32_t index) {
    return graph.operations[index].value == *graph.end_value && !graph.follows_own(index + 1);
  });
  if (winner == order.end())
    return {.conflict = Conflict{Conflict::Kind::wrong_end, *graph.end_value}};
  std::rotate(winner, winner + 1, order.end());
  return {order};
}

}  // namespace

Linearization euler_trail(std::span<const Operation> operations, uint32_t start,
                          std::optional<uint32_t> end, bool wants_order, const Budget& budget) {
  ValueGraph graph(operations, start, end);
  if (std::all_of(operations.begin(), operations.end(), [](const Operation& each) {
        return !each.is_observed && each.atomic == AtomicOp::exch;
      })) {
    return last_writer(graph);
  }
  TrailSearch search(graph, budget);
  if (graph.unobserved == 0) {
    if (const auto conflict = graph.balance()) return {.conflict = conflict};
    if (const auto conflict = graph.disconnected()) return {.conflict = conflict};
    // By Euler's theorem, a trail now exists.
    if (graph.one_each && !wants_order) return {std::vector<uint32_t>()};
    for (const Heuristic heuristic : kHeuristics) {
      if (search.splice(heuristic)) return {std::move(search).order()};
    }
  }
  const std::optional<bool> found = search.exhaust();
  // The search keeps each thread in program order, which two loads need not be.
  if (!found || (!*found && has_unordered_loads(graph))) return {};
  return *found ? Linearization{std::move(search).order()}
                : Linearization{.conflict = search.obstacle()};
}

}  // namespace dxatom::linearize
