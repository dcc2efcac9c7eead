#pragma once

#include "oracle/check/linearize/chain.h"
#include "oracle/check/linearize/values.h"

namespace dxatom::linearize {

/// A word's values as nodes, and its sighted operations as edges from what each found to what it
/// left. A blind operation, whose result nobody kept, may start from any node.
struct Graph {
  struct Edge {
    uint32_t from = kNone;
    uint32_t to = kNone;

    [[nodiscard]] bool changes() const { return from != to; }
  };

  Graph(std::span<const Operation> all, uint32_t first_value, std::optional<uint32_t> last_value);

  /// Without blind operations: finds a value that is left more often than it is reached. If there
  /// is none, the counts also settle `end`.
  std::optional<Break> balance();
  /// An operation on a value that no run of operations connects with the first one.
  [[nodiscard]] std::optional<Break> island() const;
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
  uint32_t blind = 0;
  bool one_each = true;  // no thread has two operations

 private:
  [[nodiscard]] Break overdrawn(uint32_t node) const;
};

}  // namespace dxatom::linearize
