#pragma once

#include <memory>
#include <stdexcept>

#include "oracle/judge/judge.h"

namespace dxatom {

/// The target could not start, crashed, hung or refused a valid shader.
class TargetError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A driver, behind a runner process that stays alive between cases and restarts after a fault.
class Target {
 public:
  /// Starts the runner for API[:DEVICE], with the shell command `runner` if one is given.
  /// Throws InputError for an unknown API, and TargetError.
  explicit Target(const std::string& name, const std::string& runner = {});
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;
  ~Target();

  [[nodiscard]] const std::string& name() const;
  /// The device and its driver's version.
  [[nodiscard]] const std::string& device() const;
  /// Why this target cannot run a valid case, if it cannot.
  [[nodiscard]] std::optional<std::string> lacks(const Case& subject) const;
  /// Runs a case; a run of cases with one program compiles it once. Throws TargetError.
  Observation execute(const Case& subject);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace dxatom
