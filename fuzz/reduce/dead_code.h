#pragma once

#include "model/dxbc/edit.h"

namespace dxatom {

/// For each instruction of a valid program, the components of its results that can reach memory, an
/// output or a jump. Only a temp's can fail to.
std::vector<std::array<uint8_t, 2>> live_results(const dxbc::Code& code);

/// Removes what computes only dead results, branches without code, and subroutines without a call.
void remove_dead_code(dxbc::Code& code);

}  // namespace dxatom
