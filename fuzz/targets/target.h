#pragma once

#include <memory>
#include <stdexcept>

#include "oracle/judge/judge.h"

namespace dxatom {

class Process;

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
  ~Target();

  /// The device and its driver's version.
  [[nodiscard]] const std::string& device() const { return device_; }
  /// Why the runner cannot run a valid case, if it cannot.
  static std::optional<std::string> lacks(const Case& subject);
  /// Runs a case; a run of cases with one program compiles it once. Throws TargetError.
  Observation execute(const Case& subject);

 private:
  void start();

  std::vector<std::string> command_;
  std::unique_ptr<Process> process_;
  std::string device_;
};

}  // namespace dxatom
