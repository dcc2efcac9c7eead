#pragma once

#include <array>

#include "model/domain/value.h"

namespace dxatom {

enum class FloatOp : uint8_t {
#define FLOAT_OP(identifier, operands) identifier,
#include "model/semantics/float_ops.def"
#undef FLOAT_OP
};

struct FloatOperation {
  FloatOp op = FloatOp::add;
  bool fast_math = false;
  uint8_t width = 0;  // of the channel that it converts, in bits
};

/// Every result that the operation may have. If it opens bits of its own, `line` is blamed.
Value evaluate(FloatOperation operation, const std::array<const Value*, 3>& operands,
               uint32_t line);

/// One of those results, from the middle of what is allowed.
Word typical_result(FloatOperation operation, const std::array<Word, 3>& operands);

}  // namespace dxatom
