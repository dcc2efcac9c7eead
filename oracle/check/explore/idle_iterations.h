#pragma once

#include "oracle/check/explore/local_states.h"

/// Spin-assume, as in GenMC: an execution in which a thread goes round a loop for nothing is
/// dropped.
///
/// An iteration is idle if it leaves every word and every live register as it found them, and has
/// no barrier. Cut it out of a legal execution, and let whoever read from one of its atomics read
/// from the write before: every read gives the same value, and the axioms have only lost edges. So
/// the shortest execution with a given result has no idle iteration, and the search still meets it.
/// An access that may be one side of an undefined race has an effect without changing its word. It
/// is cut out only if it begins the iteration, since the next one then makes it again.
namespace dxatom::explore {

/// Whether the access surely leaves its word as it is. `result` counts if the access returns it.
bool is_idle(const Access& access, const Value& result);

/// Finds idle iterations within one replay of a thread. Their reads may still be pending, as may
/// any access before them.
class IdleIterations : public Tracer {
 public:
  IdleIterations(const SearchSpace& space, Meter& meter) : space_(space), meter_(meter) {
    written_.resize(space.bound.module.registers.size());
  }

  void before(ir::Label at, const Registers& registers, bool is_certain) override;
  /// An idle iteration may begin with the access that the thread is at.
  void mark(const ExecutionPoint& point);
  /// The thread has had an effect, so none began at an earlier mark.
  void forget() { marks_.clear(); }
  /// Whether the thread is back at a mark, with the same live registers.
  [[nodiscard]] bool is_back_at(const ExecutionPoint& point) const;

 private:
  struct Mark {
    ir::Label label;
    uint64_t time;
    Registers registers;
  };

  [[nodiscard]] bool is_candidate(const ExecutionPoint& point) const;

  const SearchSpace& space_;
  Meter& meter_;
  std::vector<Mark> marks_;
  ir::RegisterMap<uint64_t> written_;  // the time of the last write to each
  uint64_t time_ = 0;                  // in instructions
};

/// Finds the idle iterations that span several replays. It depends on the path, so it suits only
/// states that have a history; the others are merged with those that they return to.
///
/// It also finds a retry that only corrects the read before it, as a failed compare-exchange does.
/// The first read could have been made in the retry's place, which leads to the same state by a
/// shorter execution with no more edges.
class IdleTrail {
 public:
  /// Adds a step of the thread. Returns false if the execution is to be dropped.
  bool extend(const SearchSpace& space, LocalStates& states, const LocalState& from,
              const PendingAccess& pending, const Value& result);
  [[nodiscard]] size_t size() const { return visited_.size(); }

 private:
  std::vector<const LocalState*> visited_;   // in order, and since the thread last had an effect
  const LocalState* before_read_ = nullptr;  // if its last step was this state's first access
};

}  // namespace dxatom::explore
