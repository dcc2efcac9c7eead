#pragma once

#include <functional>

#include "fuzz/campaign/schedule.h"
#include "fuzz/campaign/triager.h"

namespace dxatom {

/// Runs batches on one target. In a campaign, it hands their failures to a Triager.
class Worker {
 public:
  /// Starts the target. Throws InputError and TargetError, as all its functions may.
  Worker(Settings settings, std::function<bool()> must_stop);

  /// What the device can run.
  [[nodiscard]] GeneratorOptions generator_options() const;
  /// Runs the genome's batch, and returns the first failure that happens again alone.
  std::optional<Failure> test(const Genome& genome);
  /// Runs its batch, or one that is clear of the known causes, and has the failures filed.
  void fuzz(const Genome& genome);
  /// Waits for the failures in hand to be filed, and saves the statistics.
  void finish();
  void save();
  [[nodiscard]] double seconds() const { return -clock_.seconds_left(); }

  Statistics statistics;
  FamilySchedule schedule;

 private:
  /// Returns one failure for each rule, instruction and reading.
  std::vector<Suspect> run(const Genome& genome, const GeneratorOptions& options);
  std::vector<Failure> filter_inputs(Batch& batch, bool is_mutated);
  std::vector<Suspect> judge(const Batch& batch, const std::vector<Judge>& judges,
                             std::vector<Observation> observed, const Genome& genome);
  std::optional<Failure> locate_fault(const Batch& batch, const TargetError& error);
  std::optional<Failure> locate_loss(const Batch& batch, const TargetError& error);

  Settings settings_;
  std::function<bool()> must_stop_;
  std::vector<Case> user_shaders_;
  std::optional<Store> store_;
  Target target_;
  Reproducer reproducer_;
  std::optional<Triager> triager_;
  Budget clock_{0};
  std::set<std::string> reported_;  // the undefined behaviour of the user's shaders
  uint64_t batches_ = 0;
};

}  // namespace dxatom
