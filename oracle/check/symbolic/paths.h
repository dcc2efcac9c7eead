#pragma once

#include "model/ir/liveness.h"
#include "oracle/check/symbolic/summary.h"

namespace dxatom::symbolic {

/// One way that a thread may have come.
struct Path {
  struct Decision {
    Term literal;
    Term guard;  // this literal and all before it
    bool operator==(const Decision&) const = default;
  };

  ir::Label label = 0;
  ir::RegisterMap<Term> registers;
  std::vector<Decision> decisions;
  PerScope<EventId> fenced, barriered;  // as in Event
  bool is_folded = false;               // no register has one value and is yet no constant

  [[nodiscard]] Term guard() const { return decisions.empty() ? kTrue : decisions.back().guard; }
};

/// Keeps the facts at the decisions of one path, and changes only those that differ for the next.
class Focus {
 public:
  explicit Focus(Facts& facts) : facts_(facts) {}

  /// False if the path cannot be taken.
  [[nodiscard]] bool on(const Path& path);
  void clear() { keep(0); }

 private:
  void keep(size_t decisions);

  Facts& facts_;
  std::vector<std::pair<Path::Decision, size_t>> assumed_;  // each with the mark before it
};

/// The paths of one thread that wait to be run. Together they cover each of its executions that
/// ends.
class Paths {
 public:
  /// The first `floor` decisions are the same in all of them, and stay.
  Paths(Summary& summary, Focus& focus, const ir::Liveness& liveness, size_t floor = 0)
      : summary_(&summary), focus_(&focus), liveness_(&liveness), floor_(floor) {}

  void decide(Path& path, Term literal) const;
  /// Keeps its guard shallow, at the price of what its later decisions say.
  void shorten(Path& path) const;
  /// Merges it with any that waits at its label. With `apart`, only if many do.
  void add(Path path, bool apart);
  /// Whether two more could wait there apart.
  [[nodiscard]] bool has_room(ir::Label label) const;
  /// The label of the earliest, or the greatest label.
  [[nodiscard]] ir::Label earliest() const;
  /// The earliest, with the focus on it. Empty if it cannot be taken.
  std::optional<Path> take();
  /// All that wait at the label, as one. The focus is on it.
  std::optional<Path> take_merged(ir::Label label);
  /// Drops those at the label that cannot be taken or for which `is_dropped`, called in focus,
  /// holds.
  void drop(ir::Label label, const std::function<bool(Path&)>& is_dropped);
  /// Assumes that no execution takes the path.
  void rule_out(const Path& path) const;
  void move(ir::Label from, ir::Label to);
  [[nodiscard]] bool empty() const { return waiting_.empty(); }

 private:
  bool fold(Path& path) const;
  void merge(Path& into, Path other) const;
  void forget_settled_decisions(Path& path);

  Summary* summary_;
  Focus* focus_;
  const ir::Liveness* liveness_;
  size_t floor_;
  std::vector<Path> waiting_;
};

}  // namespace dxatom::symbolic
