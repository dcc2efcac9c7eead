#include "oracle/check/linearize/chain.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <random>

#include "oracle/check/linearize/graph.h"

namespace dxatom::linearize {
namespace {

constexpr int kSweeps = 8;
constexpr uint32_t kLooks = 64;  // past operations that lie beyond the horizon
/// How one attempt chooses among the operations that could come next.
struct Tactic {
  /// Hardware runs threads roughly in turn. With a horizon, an operation is tried only if it is
  /// within so many of its turn, and threads that have started go first. Without one, threads that
  /// have not started do, which keeps most choices open.
  uint32_t horizon = 0;
  uint32_t shuffle = 0;  // a seed, or 0
};

constexpr std::array<Tactic, 8> kTactics{
    {{}, {256}, {1024}, {4096}, {1U << 16}, {0, 1}, {0, 2}, {0, 3}}};

/// Walks a graph. An operation is ready once its thread's previous one is placed; the ready ones
/// wait in a ring for each node, those that change nothing first, and the blind in one more ring.
class Walker {
 public:
  Walker(const Graph& graph, const Budget& budget)
      : graph_(graph), budget_(budget), size_(static_cast<uint32_t>(graph.edges.size())) {}

  /// Hierholzer's way: one trail, then closed detours spliced into it. It finds an order if one
  /// exists and no thread has two operations; otherwise the problem is NP-complete, and it may not.
  bool splice(Tactic tactic) {
    refill();
    tactic_ = tactic;
    booked_.assign(size_, false);
    path_.clear();
    for (int sweep = 0; sweep < kSweeps && path_.size() < size_; ++sweep) {
      const size_t before = path_.size();
      std::vector<uint32_t> ahead(path_.rbegin(), path_.rend());
      reset();
      uint32_t at = graph_.start;
      if (sweep == 0 && !book(walk(at, graph_.end), ahead) && at != graph_.end) return false;
      if (path_.size() == size_) break;
      while (true) {
        if (first_ready(at) != kNone) book(walk(at, at), ahead);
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
    tactic_ = {};
    booked_.assign(size_, false);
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
  Break obstacle() {
    reset();
    uint32_t value = graph_.start_value;
    for (uint32_t next = first_choice(value); next != kNone; next = first_choice(value)) {
      place(next);
      value = graph_.operations[next].left(value);
    }
    uint32_t stranded = kNone;
    for (uint32_t index = size_; index-- > 0;) {
      if (placed_[index] || !graph_.operations[index].sighted) continue;
      if (graph_.operations[index].old == value)
        return {Break::Kind::too_early, value, index, index - 1};
      stranded = index;
    }
    if (stranded == kNone) return {Break::Kind::wrong_end, graph_.end_value.value_or(value)};
    const uint32_t wanted = graph_.operations[stranded].old;
    if (graph_.follows_own(stranded) && graph_.operations[stranded - 1].sighted) {
      return {Break::Kind::too_early, wanted, stranded, stranded - 1};
    }
    return {Break::Kind::unreachable, wanted, stranded};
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
      if (tactic_.horizon == 0 || next < path_.size() + tactic_.horizon) return next;
    }
    return kNone;
  }
  [[nodiscard]] uint32_t first_ready(uint32_t node) const { return after(size_ + node); }

  [[nodiscard]] uint32_t first_choice(uint32_t value) const {
    const uint32_t node = graph_.nodes.find(value);
    const uint32_t sighted = node == kNone ? kNone : first_ready(node);
    return sighted != kNone ? sighted : first_ready(graph_.nodes.size());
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
    if (!is_idle(index) && tactic_.horizon != 0 && graph_.follows_own(index)) {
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
      if (!booked_[index] && !graph_.follows_own(index)) firsts.push_back(index);
    }
    if (tactic_.shuffle != 0)
      std::shuffle(firsts.begin(), firsts.end(), std::minstd_rand(tactic_.shuffle));
    for (const uint32_t index : firsts) make_ready(index);
  }

  [[nodiscard]] bool frees_next(uint32_t index) const {
    return !graph_.one_each && graph_.follows_own(index + 1) && !booked_[index + 1];
  }

  void place(uint32_t index) {
    if (!booked_[index]) unlink(index);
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

  /// Takes the last `count` operations back and books them, to be placed again one by one with a
  /// look for detours at each.
  bool book(size_t count, std::vector<uint32_t>& ahead) {
    if (count == size_) return true;
    const size_t first = ahead.size();
    for (size_t i = 0; i < count; ++i) ahead.push_back(take_back());
    for (size_t i = first; i < ahead.size(); ++i) {
      const uint32_t index = ahead[i];
      booked_[index] = true;
      if (!graph_.follows_own(index) || placed_[index - 1]) unlink(index);
    }
    return count > 0;
  }

  const Graph& graph_;
  const Budget& budget_;
  uint32_t size_;
  std::vector<Link> links_;
  std::vector<bool> booked_;  // on the trail, whether or not this sweep has come to it
  std::vector<bool> placed_;
  std::vector<uint32_t> path_;
  uint64_t backtracks_ = 0;
  Tactic tactic_;
};

/// Racing stores and exchanges whose results nobody kept: any thread's last one may win.
Chain last_writer(const Graph& graph) {
  std::vector<uint32_t> order(graph.operations.size());
  std::iota(order.begin(), order.end(), 0);
  if (!graph.end_value) return {order};
  const auto winner = std::find_if(order.begin(), order.end(), [&](uint32_t index) {
    return graph.operations[index].value == *graph.end_value && !graph.follows_own(index + 1);
  });
  if (winner == order.end()) return {.broken = Break{Break::Kind::wrong_end, *graph.end_value}};
  std::rotate(winner, winner + 1, order.end());
  return {order};
}

}  // namespace

Chain chain(std::span<const Operation> operations, uint32_t start, std::optional<uint32_t> end,
            bool wants_order, const Budget& budget) {
  Graph graph(operations, start, end);
  if (std::all_of(operations.begin(), operations.end(), [](const Operation& each) {
        return !each.sighted && each.atomic == AtomicOp::exch;
      })) {
    return last_writer(graph);
  }
  Walker walker(graph, budget);
  if (graph.blind == 0) {
    if (const auto broken = graph.balance()) return {.broken = broken};
    if (const auto broken = graph.island()) return {.broken = broken};
    // By Euler's theorem, a trail now exists.
    if (graph.one_each && !wants_order) return {std::vector<uint32_t>()};
    for (const Tactic tactic : kTactics) {
      if (walker.splice(tactic)) return {std::move(walker).order()};
    }
  }
  const std::optional<bool> found = walker.exhaust();
  if (!found) return {};
  return *found ? Chain{std::move(walker).order()} : Chain{.broken = walker.obstacle()};
}

}  // namespace dxatom::linearize
