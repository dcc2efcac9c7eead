#pragma once

#include "fuzz/triage/constants.h"

/// A reduced case with one thing about the instruction on `line` changed, to tell whether its
/// failure depends on that. Each is empty where it does not apply, and may be invalid.
namespace dxatom::variants {

/// A change may leave a loop without an end, which only a limit tells from a long one. This is the
/// limit for a case whose original took `work`, as BoundModule counts it.
constexpr uint64_t most_work(uint64_t work) { return (1U << 15) + 5 * work; }

Case with_opcode(Case test_case, uint32_t line, dxbc::Opcode opcode);
/// An atomic, a load or a store becomes this atomic, with an operand that is likely to change its
/// word.
std::optional<Case> with_atomic(Case test_case, uint32_t line, AtomicOp atomic);
/// The same with some other operation, which is idempotent where invocations may repeat.
std::optional<Case> with_another_atomic(const Case& test_case, uint32_t line);
/// Each thread stores this one of its `inputs_of`, without modifiers, in place of the instruction
/// and what follows.
std::optional<Case> with_input_stored(Case test_case, uint32_t line, size_t input);
/// Arithmetic becomes the plainest other instruction that has the same modifier.
std::optional<Case> with_modifier_alone(Case test_case, uint32_t line);
std::optional<Case> with_opaque_literals(Case test_case, uint32_t line);
/// Its operands are brought into the range in which SPIR-V defines the same operation.
std::optional<Case> within_range(Case test_case, uint32_t line);
/// Its texture becomes an array of 2D ones.
std::optional<Case> on_texture2darray(Case test_case, uint32_t line);
/// For a shader that reads no input of its stage.
std::optional<Case> in_stage(const Case& test_case, Stage stage);
Case with_other_contents(Case test_case, uint32_t seed);

}  // namespace dxatom::variants
