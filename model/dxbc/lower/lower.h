#pragma once

#include "model/dxbc/declarations.h"
#include "model/ir/module.h"

namespace dxatom::dxbc {

enum class Detail : uint8_t {
  memory,  // what a case can set and observe
  whole,   // also varyings, derivatives, multisampled loads and outputs, to compare two shaders
};

/// Lowers a valid program. Throws InputError past limits::kSteps.
ir::Module lower(const Program& program, const Declarations& declared,
                 Detail detail = Detail::memory);

}  // namespace dxatom::dxbc
