#pragma once

#include "fuzz/driver/target.h"

namespace dxatom {

/// A case that a target got wrong.
struct Failure {
  static Failure of_fault(const Case& test_case, const TargetError& error);
  /// Whether the two have the same disputed reading, or the same fault with the same first words.
  [[nodiscard]] bool is_similar_to(const Failure& other) const;

  Case test_case;
  Judgement judgement;
  Observation observed;        // empty after a fault
  std::optional<Fault> fault;  // then the rule is `target_fault`
};

/// Runs single cases on a target, to see how they fail. A case that it cannot run does not fail.
struct Reproducer {
  /// The first of `runs` runs that fails.
  [[nodiscard]] std::optional<Failure> reproduce(const Case& test_case, uint32_t runs = 1) const;
  /// How many of `runs` runs fail as `failure` did.
  [[nodiscard]] uint32_t count_failures(const Failure& failure, uint32_t runs) const;

  Target& target;
  CheckOptions options;
};

/// How many runs make it likely that a failure shows again, if `failures` of `runs` showed it.
constexpr uint32_t runs_to_reproduce(uint32_t failures, uint32_t runs) {
  return failures == runs ? 1 : 5 * runs / (failures + 1);
}

}  // namespace dxatom
