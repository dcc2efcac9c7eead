#pragma once

#include "fuzz/targets/pipeline.h"
#include "oracle/judge/judge.h"

/// Cases as the protocol's input sets, and its results as observations.
namespace dxatom {

protocol::Set set_of(const Case& subject, const Declarations& declared, const Harness& harness);

/// Appends an observation for each set. Throws TargetError if the result does not fit them.
void observe(const std::vector<protocol::Set>& sets, const protocol::Words& result,
             std::vector<Observation>& observations);

}  // namespace dxatom
