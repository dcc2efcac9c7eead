#pragma once

#include "oracle/smt/refine/equiv.h"
#include "oracle/smt/refine/execution.h"

namespace dxatom::smt {

/// A word that some execution writes, and the value that `observed` stands for at the end.
struct WrittenWord {
  const Resource* resource;
  Position position;
  Term happens;
  Term observed;
};

/// The inputs and the result that a model gives an execution, as a case and an observation.
/// Empty if the views are too large to write down.
std::optional<Counterexample> witness(const Model& model, const Inputs& inputs,
                                      const Execution& execution,
                                      const std::vector<WrittenWord>& writes);

}  // namespace dxatom::smt
