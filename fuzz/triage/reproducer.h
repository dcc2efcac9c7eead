#pragma once

#include "fuzz/driver/implementation.h"
#include "fuzz/runners/fault.h"

namespace dxatom {

/// A case that a target got wrong.
struct Failure {
  static Failure of_fault(const Case& test_case, const TargetError& error);
  /// The name of its fault, or of a rule about SPIR-V. Empty for a wrong word.
  [[nodiscard]] std::string_view kind() const {
    return fault ? name_of(*fault) : judgement.rule.is_about_spirv() ? judgement.rule.name : "";
  }
  /// Whether this has the other's disputed reading, or its fault with no complaint that is new.
  [[nodiscard]] bool is_similar_to(const Failure& other) const;

  Case test_case;
  Judgement judgement;
  Observation observed;        // empty after a fault
  std::optional<Fault> fault;  // then the rule is `target_fault`
};

/// Prints the case and aborts, as libFuzzer expects.
[[noreturn]] void crash_on(const Failure& failure);

/// The message of a fault that names its own place, as a failed assertion or the validator's does,
/// without what changes from case to case. Empty for any other.
std::string signature_of(std::string_view message);
uint64_t threads_of(const Case& test_case);

constexpr uint32_t kRunsToConfirm = 200;

/// Runs single cases on a target, to see how they fail. A case that it cannot run does not fail.
struct Reproducer {
  /// The first of `runs` runs that fails.
  [[nodiscard]] std::optional<Failure> reproduce(const Case& test_case, uint32_t runs = 1) const;
  /// Runs it again by itself. The buffers of a batch are neighbours, so one case's stray write can
  /// show in another's result.
  [[nodiscard]] std::optional<Failure> confirm(const Failure& failure) const {
    return reproduce(failure.test_case, failure.fault ? 2 : kRunsToConfirm);
  }
  /// The first failure, if it is similar to `like`. A translator's fault is met without running the
  /// case.
  [[nodiscard]] std::optional<Failure> reproduce_like(const Failure& like, const Case& test_case,
                                                      uint32_t runs = 1) const;
  /// Whether a case that nobody has checked is valid, ends, and cannot bring a conforming driver
  /// down.
  [[nodiscard]] bool is_safe(const Case& variant) const;
  /// Whether it is safe, and fails like `like`.
  [[nodiscard]] bool try_variant(const Failure& like, const Case& variant,
                                 uint32_t runs = 1) const {
    return is_safe(variant) && reproduce_like(like, variant, runs);
  }
  /// How many of `runs` runs fail as `failure` did.
  [[nodiscard]] uint32_t count_failures(const Failure& failure, uint32_t runs) const;

  /// With more time for a case of many threads.
  [[nodiscard]] CheckOptions options_for(const Case& test_case) const;

  Implementation& target;
  CheckOptions options;
};

/// How many runs make it likely that a failure shows again, if `failures` of `runs` showed it.
constexpr uint32_t runs_to_reproduce(uint32_t failures, uint32_t runs) {
  return failures == runs ? 1 : 5 * runs / (failures + 1);
}

}  // namespace dxatom
