#pragma once

#include "model/isa/opcodes.h"
#include "model/semantics/span.h"

/// Each 32-bit float instruction taken alone, as the set of results that it may give: Functional
/// Specification 3.1.3, 22.6, 22.10 and 22.19.1.
namespace dxatom::floats {

Span add(const Span& a, const Span& b);
Span multiply(const Span& a, const Span& b);
/// It may be fused, or otherwise as accurate as a multiplication and an addition.
Span multiply_add(const Span& a, const Span& b, const Span& c);
/// The factor that a division may multiply by.
Span inverse(const Span& divisor);
Span divide(const Span& a, const Span& b);
Span minimum(const Span& a, const Span& b);
Span maximum(const Span& a, const Span& b);
Span saturate(const Span& a);
Span absolute(const Span& a);

/// exp, log, frc, rcp, rsq, sqrt, the four roundings, or sincos with its `second` result or first.
Span function(Opcode opcode, bool second, const Span& a);

struct Answers {
  bool yes = false;
  bool no = false;
};

/// eq, ne, lt or ge.
Answers compare(Opcode opcode, const Span& a, const Span& b);

}  // namespace dxatom::floats
