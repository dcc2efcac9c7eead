#pragma once

#include "model/exec/bound_module.h"
#include "model/ir/liveness.h"
#include "oracle/budget.h"
#include "oracle/check/races/hazards.h"

namespace dxatom::explore {

/// A case, with what all searches of it need to know and none changes. It points into the case.
struct SearchSpace {
  /// Throws LimitExceeded if the shader is too large to search.
  SearchSpace(const BoundModule& searched, const Hazards& known, Budget& budget);

  const BoundModule& bound;
  const Hazards& hazards;
  ir::Liveness liveness;
  std::vector<bool> in_loop;  // by label
  /// By view: an access may matter although it changes nothing, as one side of an undefined race.
  std::vector<bool> may_race_undefined;
  bool has_fences = false;  // that are not barriers
  bool groups_matter = false;
  bool ids_matter = false;
  bool may_clobber_all = false;
};

}  // namespace dxatom::explore
