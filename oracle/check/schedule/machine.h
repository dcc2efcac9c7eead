#pragma once

#include <unordered_map>

#include "model/exec/invocation.h"
#include "model/exec/view_contents.h"
#include "model/ir/liveness.h"
#include "oracle/budget.h"
#include "oracle/check/accesses.h"
#include "oracle/check/races/hazards.h"

/// Single executions in which threads take turns, an access at a time. Each is sequentially
/// consistent, and so legal.
namespace dxatom::schedule {

/// An access to memory that can be written, or a sync.
struct Step {
  uint32_t launch = 0, thread = 0;
  ir::Label label = 0;
  bool is_sync = false;
  bool is_store = false, is_on_a_uav = false;
  bool is_masked = false;  // a load whose result is thrown away
  WordKey key;
  Value before, after;
  uint32_t address_line = 0, value_line = 0;  // of the reads that these are traced to

  [[nodiscard]] bool changes() const {
    return before.word != after.word || (after.is_open() && before.range != after.range);
  }
  [[nodiscard]] bool writes() const { return is_store || changes(); }
};

/// The execution has come to something that it cannot follow, such as a barrier that diverges.
struct Abandoned {
  std::optional<ir::Label> barrier;
};

/// Runs whichever thread it is told to, and can take that back. Throws Abandoned and LimitExceeded.
class Machine : MemorySystem {
 public:
  enum class Status : uint8_t {
    ready,
    waiting,  // ready too, but its last iteration of a loop changed nothing
    at_barrier,
    finished
  };

  /// A thread stops before each instruction that `pauses` has, and before each jump back.
  Machine(const BoundModule& bound, const ir::Liveness& liveness, const std::vector<bool>& pauses,
          Budget& budget);

  /// If set, a load that these show to be undefined in every execution gives an undefined value.
  const Hazards* hazards = nullptr;
  /// For some loads, the condition under which their result is used.
  std::map<ir::Label, ir::Condition> masks;

  /// With only its first groups, if it has more than `most_groups`.
  void begin_launch(uint32_t launch, uint32_t most_groups = UINT32_MAX);
  [[nodiscard]] uint32_t groups() const { return static_cast<uint32_t>(stopped_.size()); }
  /// Runs the thread to its next stop. Its first turn only brings it to the first.
  Status turn(uint32_t thread);
  /// Lets the group go on if all of it has come to a barrier, and says whether it did.
  bool release(uint32_t group);
  /// If the group just released was in that very state before, with memory as it is now: the steps
  /// since. It then waits in a loop with a barrier.
  [[nodiscard]] std::span<const Step> idle_lap() const {
    return std::span(steps_).subspan(lap_start_);
  }

  [[nodiscard]] Status status(uint32_t thread) const { return threads_[thread].status; }
  [[nodiscard]] bool has_waited() const { return has_waited_; }
  [[nodiscard]] bool can_run(uint32_t thread) const { return status(thread) <= Status::waiting; }
  /// Of its next instruction.
  [[nodiscard]] ir::Label label(uint32_t thread) const {
    return threads_[thread].invocation ? threads_[thread].invocation->next() : 0;
  }
  [[nodiscard]] Value value(const WordKey& key) const;
  /// Of a u#.
  [[nodiscard]] ViewContents contents(ir::ResourceId view) const;
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }

  /// A point to come back to, while only `thread` runs and no group is released.
  void save(uint32_t thread);
  void restore();

  const BoundModule& bound;

 private:
  struct Thread {
    std::optional<Invocation> invocation;  // while it runs
    Status status = Status::ready;
    /// For each loop, a hash of its state when it last went round, unless it has written since.
    std::vector<std::pair<ir::Label, uint64_t>> laps;
  };

  Value perform(const Access& access) override;
  void unresolved(const UnresolvedAccess& access) override;
  void fence(const ExecutionPoint& point, const Fence& fence) override;
  void charge(uint32_t instructions);
  Thread& started(uint32_t thread);
  [[nodiscard]] bool is_jump_back(ir::Label at) const;
  [[nodiscard]] uint64_t hash_of(const Invocation& thread, uint64_t hash) const;
  bool repeats_a_lap(Thread& thread) const;
  void note_release(uint32_t group, std::span<const Thread> threads);

  const ir::Liveness& liveness_;
  const std::vector<bool>& pauses_;
  Budget& budget_;
  AddressUnit address_unit_;
  std::unordered_map<WordKey, Value, WordKey::Hash> memory_;
  std::vector<Thread> threads_;
  std::vector<uint32_t> stopped_;  // threads of each group, at a barrier or finished
  std::vector<Step> steps_;
  uint64_t memory_hash_ = 0;                       // a sum over the changes to it
  std::unordered_map<uint64_t, size_t> releases_;  // the count of steps, by a hash of the state
  size_t lap_start_ = 0;
  bool has_waited_ = false;
  uint32_t launch_ = 0, running_ = 0, instructions_ = 0;

  struct {
    uint32_t thread = 0;
    Registers registers;
    ir::Label next = 0;
    Status status = Status::ready;
    std::vector<std::pair<ir::Label, uint64_t>> laps;
    size_t steps = 0;
  } saved_;
};

/// Each access to memory that can be written.
std::vector<bool> every_access(const ir::Module& module);

}  // namespace dxatom::schedule
