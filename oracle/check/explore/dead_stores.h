#pragma once

#include <map>

#include "model/exec/bound_module.h"
#include "model/exec/memory_system.h"

namespace dxatom::explore {

/// Dead-store elimination during one replay of a thread. A store that was made early stands for the
/// thread's earlier stores to its word: they are never made, and loads between take their values.
class DeadStores {
 public:
  enum class Fate : uint8_t {
    unaffected,
    absorbed,    // it needs no access to memory
    impossible,  // the store could not have gone before it
  };

  DeadStores(const BoundModule& bound, std::vector<Access> early)
      : bound_(bound), ahead_(std::move(early)) {}

  /// For an access that has not been made. `result` is set if it is absorbed.
  Fate meet(const Access& access, Value& result);
  /// Whether the fence would have published a store that is dead.
  [[nodiscard]] bool is_exposed_by(const Fence& fence) const;

  /// Whether a later replay must start before here, to see a dead store again.
  [[nodiscard]] bool holds_values() const { return !dead_.empty(); }
  /// Later replays start here.
  void forget_the_past() { passed_.clear(); }
  [[nodiscard]] bool all_reached() const { return ahead_.empty(); }
  /// The early stores that the next replay must know of.
  [[nodiscard]] std::vector<Access> remaining() const;

 private:
  struct DeadStore {
    Value value;
    bool certain = false;
  };

  const BoundModule& bound_;
  std::vector<Access> ahead_, passed_;
  std::map<std::pair<ir::ResourceId, uint32_t>, DeadStore> dead_;
};

/// Whether they may do the same to the same word, for some value of their open bits.
bool may_be_same_access(const Access& a, const Access& b);

}  // namespace dxatom::explore
