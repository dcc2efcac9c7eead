#pragma once

#include "model/isa/program.h"

namespace dxatom {

/// Checks that blocks nest, and that calls reach labels without recursion. Throws InputError.
void validate_flow(const Program& program);

}  // namespace dxatom
