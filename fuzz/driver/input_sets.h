#pragma once

#include <span>

#include "fuzz/driver/pipeline.h"
#include "oracle/check/judge.h"

/// Cases as the protocol's input sets, and its results as observations.
namespace dxatom {

protocol::InputSet input_set_of(const Case& test_case, const dxbc::Declarations& declared,
                                const TestPipeline& pipeline);

/// Appends an observation for each case. Throws TargetError if the result does not fit their sets.
void observe(std::span<const Case> cases, const std::vector<protocol::InputSet>& sets,
             const protocol::Words& result, std::vector<Observation>& observations);

}  // namespace dxatom
