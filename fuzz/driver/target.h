#pragma once

#include <memory>
#include <span>

#include "fuzz/driver/connection.h"
#include "fuzz/driver/requirements.h"
#include "fuzz/driver/target_spec.h"
#include "oracle/check/judge.h"

namespace dxatom {

/// A driver, behind a runner process that stays alive between cases and restarts after a fault.
/// Targets share nothing, so each thread or process may have its own.
class Target {
 public:
  /// Starts the runner for API[:DEVICE]. Throws InputError for a bad name, and TargetError.
  explicit Target(const std::string& name, const TargetOptions& options = {});

  /// The device and its driver's version, for people.
  [[nodiscard]] std::string device() const { return hello_.device + ", " + hello_.driver; }
  [[nodiscard]] const protocol::Hello& hello() const { return hello_; }

  /// Why the device does not promise to run a valid case as Direct3D would, if it does not.
  [[nodiscard]] std::optional<std::string> unmet_requirement(const Case& test_case) const {
    return dxatom::unmet_requirement(test_case, hello_.features);
  }

  /// Runs cases that all have one program and no unmet requirement, compiling it once unless it is
  /// still the last one run. Throws TargetError, for the batch as a whole. Buffers of a batch
  /// may be neighbours in memory, so confirm a wrong result by running its case alone.
  std::vector<Observation> execute(std::span<const Case> cases);
  Observation execute(const Case& test_case) { return std::move(execute({&test_case, 1})[0]); }
  /// Ends the runner, so that the next case gets a fresh driver.
  void stop_runner() { connection_.reset(); }

 private:
  void start();
  void run(std::span<const Case> cases, const protocol::Job& job,
           std::vector<Observation>& observations);

  TargetSpec spec_;
  double hang_seconds_;
  std::unique_ptr<Connection> connection_;
  protocol::Hello hello_;
};

}  // namespace dxatom
