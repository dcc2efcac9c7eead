#pragma once

#include "model/dxbc/declarations.h"
#include "model/ir/module.h"

namespace dxatom::dxbc {

/// Lowers a valid program. Throws InputError past limits::kSteps.
ir::Module lower(const Program& program, const Declarations& declared);

}  // namespace dxatom::dxbc
