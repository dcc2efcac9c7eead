#pragma once

#include <set>

#include "model/case.h"

namespace dxatom {

/// Words for what an instruction is, what it works on and where it stands. docs/fuzzing.md lists
/// them. None has a plus or a minus sign.
using Traits = std::set<std::string>;

// These depend on values, so the code alone does not show them.
constexpr const char* kOutOfBounds = "bounds";
constexpr const char* kOutOfRange = "range";

/// Both forms of an atomic have the name of their operation, so arithmetic of that name gets
/// `alu_`.
std::string operation_of(dxbc::Opcode opcode);

/// Of a source other than a temp or a plain constant.
std::optional<std::string> trait_of(const dxbc::Operand& source);

/// For each instruction, without its operation.
std::vector<Traits> traits_of(const Case& test_case);

/// What a failure depends on: one instruction with a trait of each clause. The first clause has
/// operations, or `any`.
struct Trigger {
  /// A cause is a fault's name if it has one, then the clauses: `crashed-alloc+consume-ps`.
  static Trigger of_cause(std::string_view cause);
  [[nodiscard]] std::string cause() const;

  /// Whether the other is this one, a special case of it, or about the same pair of instructions.
  [[nodiscard]] bool covers(const Trigger& other) const;

  std::string fault;
  std::vector<Traits> clauses;
};

/// How many of the triggers a case has, given whether its values may be out of range or bounds.
size_t count_matches(std::span<const Trigger> triggers, const Case& test_case, bool has_edges);
/// The same for whole blocks of a compute shader, whose resources are not known.
size_t count_matches(std::span<const Trigger> triggers, std::span<const dxbc::Instruction> code,
                     bool has_edges);

}  // namespace dxatom
