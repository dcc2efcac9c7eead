#pragma once

#include "model/ir/instruction.h"

namespace dxatom {

/// The result of a step of kind `real`, or of an ftoi or ftou whose source has bounds.
Value real_result(const Step& step, const Registers& registers);

}  // namespace dxatom
