#pragma once

#include "model/ir/liveness.h"

namespace dxatom::advice {

/// What a plain load is for, as far as the code after it shows.
struct LoadUse {
  bool polls = false;    // its result decides whether a loop that it is in goes on
  bool decides = false;  // a branch
  /// A store of a constant, if that is all that such a branch guards.
  std::optional<ir::Label> guarded_store;
};

LoadUse use_of(const ir::Module& module, ir::Label load);

/// Compilers flatten `c ? x + a[i] : x` into a load that always happens. For each such load, the
/// condition under which it counts.
std::map<ir::Label, ir::Condition> masks_of_loads(const ir::Module& module,
                                                  const ir::Liveness& liveness);

}  // namespace dxatom::advice
