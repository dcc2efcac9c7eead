#pragma once

#include "oracle/check/linearize/euler_trail.h"
#include "oracle/check/linearize/value_numbers.h"

namespace dxatom::linearize {

/// A word's values as nodes, and its observed operations as edges from what each found to what it
/// left. An operation whose result nobody kept may start from any node.
struct ValueGraph {
  struct Edge {
    uint32_t from = kNone;
    uint32_t to = kNone;

    [[nodiscard]] bool changes() const { return from != to; }
  };

  ValueGraph(std::span<const Operation> all, uint32_t first_value,
             std::optional<uint32_t> last_value);

  /// If all are observed: finds a value that is left more often than it is reached. If there
  /// is none, the counts also settle `end`.
  std::optional<Conflict> balance();
  /// An operation on a value that no run of operations connects with the first one.
  [[nodiscard]] std::optional<Conflict> disconnected() const;
  [[nodiscard]] bool follows_own(uint32_t index) const {
    return index > 0 && index < operations.size() &&
           operations[index].site.thread == operations[index - 1].site.thread;
  }

  std::span<const Operation> operations;
  ValueNumbers nodes;
  std::vector<Edge> edges;
  uint32_t start_value;
  std::optional<uint32_t> end_value;
  uint32_t start;
  uint32_t end = kNone;
  uint32_t unobserved = 0;
  bool one_each = true;  // no thread has two operations

 private:
  [[nodiscard]] Conflict unbalanced_at(uint32_t node) const;
};

}  // namespace dxatom::linearize
