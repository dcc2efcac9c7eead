#pragma once

#include <functional>
#include <memory>
#include <span>

#include "fuzz/driver/connection.h"
#include "fuzz/driver/implementation.h"
#include "fuzz/driver/loss_ration.h"
#include "fuzz/driver/requirements.h"
#include "fuzz/driver/spirv_interpreter.h"
#include "fuzz/driver/target_spec.h"
#include "model/error.h"

namespace dxatom {

/// A debug layer objected to what the runner did, so its result says nothing about the driver.
class InvalidCall : public InternalError {
 public:
  using InternalError::InternalError;
};

struct Spirv {
  std::vector<uint32_t> words;
  std::string listing;
};

/// How a target deals with whoever runs it.
struct Supervisor {
  /// Asked while a lost device is waited for. If it says so, the case is `unsupported`.
  std::function<bool()> must_stop = [] { return false; };
  /// Nobody sees our standard error. So notices go to standard output, and a crash is reported with
  /// what the runner last printed.
  bool is_unattended = false;
};

/// A driver, behind a runner process that stays alive between cases and restarts after a fault.
/// Targets share only a LossRation, so each thread or process may have its own.
class Target final : public Implementation {
 public:
  /// Starts the runner for API[:DEVICE]. Throws InputError for a bad name, and TargetError.
  explicit Target(const std::string& name, const TargetOptions& options = {},
                  Supervisor supervisor = {});

  /// The device and its driver's version, for people.
  [[nodiscard]] std::string device() const { return hello_.device + ", " + hello_.driver; }
  [[nodiscard]] const protocol::Hello& hello() const { return hello_; }
  /// Any device that is not known to be software counts as one.
  [[nodiscard]] bool is_gpu() const;
  /// Whether it is `spirv`, whose runner only translates.
  [[nodiscard]] bool is_interpreter() const { return spec_.is_interpreter; }
  /// Whether the fault may have cost a reset of the device.
  [[nodiscard]] bool loses_device(Fault fault) const {
    return fault == Fault::device_lost || (fault == Fault::hung && is_gpu());
  }
  /// Whether no other job has lost the device since the last of ours that did was started.
  [[nodiscard]] bool lost_device_alone() const {
    return ration().losses_since(lost_job_started_) <= 1;
  }
  /// What the translator printed about the last shader that ran.
  [[nodiscard]] const std::string& remarks() const { return remarks_; }

  [[nodiscard]] std::optional<std::string> unmet_requirement(const Case& test_case) const override {
    return dxatom::unmet_requirement(test_case, hello_);
  }

  /// Runs cases that all have one program and no unmet requirement, compiling it once unless it is
  /// still the last one run. Throws TargetError or InvalidCall, for the batch as a whole, and
  /// InputError if a binding is in doubt. Buffers of a batch may be neighbours in memory, so
  /// confirm a wrong result by running its case alone.
  std::vector<Observation> execute(std::span<const Case> cases);
  Observation execute(const Case& test_case) override {
    return std::move(execute({&test_case, 1})[0]);
  }
  void translate(const Case& test_case) override;
  [[nodiscard]] std::span<const Judgement> violations(size_t index) const override {
    return index < violations_.size() ? violations_[index] : std::span<const Judgement>();
  }
  /// For an interpreter. It lasts until the next case. Throws TargetError.
  const SpirvInterpreter& interpreter_for(const Case& test_case);
  /// Empty unless the runner has a translator, and that wrote something.
  Spirv spirv_of(const Case& test_case);
  /// Ends the runner, so that the next case gets a fresh driver.
  void stop_runner() { connection_.reset(); }

 private:
  protocol::Hello start();
  void restart();
  [[nodiscard]] LossRation ration() const { return {ration_file_, is_gpu()}; }
  [[nodiscard]] LossRation::Permit wait_for_permit() const;
  std::vector<Observation> interpret(std::span<const Case> cases);
  std::vector<Observation> run_jobs(std::span<const Case> cases);
  /// `take` gets the result, and may throw that it is garbled.
  void ask(const protocol::Job& job, const std::function<void(const protocol::Result&)>& take);

  TargetSpec spec_;
  double hang_seconds_;
  std::unique_ptr<Connection> connection_;
  protocol::Hello hello_;
  Supervisor supervisor_;
  std::string ration_file_;
  std::string remarks_;
  std::optional<std::pair<std::string, SpirvInterpreter>> interpreter_;  // with its DXBC
  std::vector<std::vector<Judgement>> violations_;
  double runner_started_ = 0, lost_job_started_ = 0;
  size_t cases_run_ = 0;  // by this runner
  bool restart_failed_ = false, looks_for_denormals_ = false;
};

}  // namespace dxatom
