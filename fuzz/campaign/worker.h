#pragma once

#include <functional>

#include "fuzz/campaign/settings.h"
#include "fuzz/campaign/store.h"
#include "fuzz/triage/reproducer.h"
#include "oracle/budget.h"

namespace dxatom {

/// Runs batches on one target (worker.cpp), and turns their failures into findings (filing.cpp).
class Worker {
 public:
  /// Starts the target. Throws InputError and TargetError, as all its functions may.
  Worker(Settings settings, std::function<bool()> must_stop);

  [[nodiscard]] Batch batch_for(const Genome& genome, uint32_t sets = kMaxSets) const;
  /// Returns one failure for each rule, instruction and reading.
  std::vector<Failure> run(Batch batch);
  /// The buffers of a batch are neighbours, so one case's stray write can show in another's result.
  [[nodiscard]] std::optional<Failure> reproduce_alone(const Failure& failure) const;
  /// Reduces a failure and stores it, unless known causes have had their share of the time.
  void triage(const Failure& failure);
  void save();
  [[nodiscard]] double seconds() const { return -clock_.seconds_left(); }

  Statistics statistics;

 private:
  void filter_inputs(Batch& batch, std::vector<Failure>& failures);
  std::optional<Failure> locate_fault(const Batch& batch, const TargetError& error);
  std::optional<Failure> locate_loss(const Batch& batch, const TargetError& error);
  void file_as_it_is(const std::string& cause, const Failure& failure, bool failed_alone);
  void file(const std::string& cause, const Failure& failure, uint32_t runs, double found);

  Settings settings_;
  std::function<bool()> must_stop_;
  std::optional<Case> user_shader_;
  std::optional<Store> store_;
  Target target_;
  Reproducer reproducer_;
  Budget clock_{0};
  std::set<std::string> seen_;  // the kinds of failure that have been reduced
  uint64_t batches_ = 0;
  double seconds_on_known_ = 0;
};

}  // namespace dxatom
