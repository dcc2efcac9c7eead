#pragma once

#include <map>

#include "model/case.h"

namespace dxatom {

/// The undefined behaviour of a case, whether or not it shows in the result.
struct UndefinedBehaviour {
  std::map<Reason, uint32_t> lines;  // where each kind first reaches memory, or is read
  bool leaves_bounds = false;
  bool clobbers = false;  // a write may go anywhere
  bool unfinished = false;
  /// Whether a driver that conforms may hang or fault: through a write that clobbers, a loop that
  /// an undefined value steers, or a read through a register that its range lacks.
  bool is_risky = false;
  uint64_t work = 0;  // that finding all this took, as BoundModule counts it

  /// Whether there is nothing here that `other` does not have.
  [[nodiscard]] bool is_within(const UndefinedBehaviour& other) const;
};

/// Throws InputError for an invalid case, and LimitExceeded past `timeout` seconds or `most_work`.
UndefinedBehaviour undefined_behaviour_of(const Case& test_case, double timeout,
                                          std::shared_ptr<const ir::Module> shader = {},
                                          uint64_t most_work = UINT64_MAX);

/// Whether some path reads an r# before it is written, even if nothing comes of that.
bool may_read_unset_temps(const ir::Module& shader);

}  // namespace dxatom
