#pragma once

#include "fuzz/driver/target.h"

namespace dxatom {

/// A case that a target got wrong.
struct Failure {
  Case test_case;
  Judgement judgement;
  Observation observed;        // empty after a fault
  std::optional<Fault> fault;  // then the rule is `target_fault`

  /// Whether the two have the same disputed reading, or the same fault with the same first words.
  [[nodiscard]] bool is_similar_to(const Failure& other) const;
};

/// Hides the words of a result that depend on how often a stage runs each invocation.
void hide_repeats(const Judge& judge, Stage stage, Observation& observed);

/// Runs single cases on a target, to see how they fail.
struct Reproducer {
  /// The first of `runs` runs that fails. A case that the target lacks does not.
  [[nodiscard]] std::optional<Failure> reproduce(const Case& test_case, uint32_t runs = 1) const;
  /// How many of `runs` runs fail as `failure` did.
  [[nodiscard]] uint32_t count_failures(const Failure& failure, uint32_t runs) const;

  Target& target;
  CheckOptions terms;
};

/// Whether a pipeline needs the instruction, whatever the shader tests.
bool is_frame(const dxbc::Instruction& each);

/// Blames the shader's atomic if it has only one, since a wrong result often shows in a later step;
/// and for a fault, any instruction that is alone.
void settle_blame(Failure& failure);

}  // namespace dxatom
