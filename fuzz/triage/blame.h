#pragma once

#include "fuzz/triage/probes.h"

namespace dxatom {

/// Whether a pipeline needs the instruction, whatever the shader tests.
bool is_boilerplate(const dxbc::Instruction& each);

/// Makes the judgement name the instruction on that line.
void blame(Failure& failure, uint32_t line);

/// The line to blame in a reduced case, where no one instruction has been seen to go wrong by
/// itself. All that is left of the shader is needed for it to fail, so this picks among that.
uint32_t likeliest_culprit(const Reproducer& reproducer, const Failure& reduced,
                           const Probed& probed, uint32_t runs);

}  // namespace dxatom
