#pragma once

#include "fuzz/triage/probes.h"

/// Replaces what an instruction reads by values that need no computing.
namespace dxatom {

/// A compiler sees the value of a literal, and not that of a word in a constant buffer.
enum class ConstantKind : uint8_t { literal, opaque };

/// Sets one of `inputs_of` the instruction on that line, and keeps its modifiers. An index becomes
/// immediate, so the later inputs move up.
void set_input(Case& test_case, uint32_t line, size_t input, const Lanes& value, ConstantKind kind);

/// The place in the code of the instruction on that line, which must be there.
size_t position_of(const Case& test_case, uint32_t line);

}  // namespace dxatom
