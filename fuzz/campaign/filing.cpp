#include <fmt/format.h>

#include <algorithm>

#include "fuzz/campaign/worker.h"
#include "fuzz/reduce/reducer.h"
#include "fuzz/report/finding.h"
#include "fuzz/runners/wire.h"
#include "fuzz/triage/blame.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr double kSecondsToReduce = 30, kSecondsToReduceALoss = 900;
constexpr double kSecondsOfGrace = 3;    // after the campaign's end, to reduce a new finding
constexpr double kShareForKnown = 0.1;   // of the time, for failures that a known cause may explain
constexpr uint32_t kRunsToMeasure = 20;  // how often a case fails
constexpr uint32_t kRunsToConfirm = 200;

std::string instance_name(const Failure& failure) {
  const Judgement& judgement = failure.judgement;
  return fmt::format("{}-{}-{}-{}", judgement.instruction.empty() ? "none" : judgement.instruction,
                     judgement.memory.empty() ? "none" : judgement.memory,
                     dxbc::prefix_of(failure.test_case.program.stage),
                     failure.fault ? name_of(*failure.fault) : judgement.rule.name);
}

}  // namespace

std::optional<Failure> Worker::reproduce_alone(const Failure& failure) const {
  if (failure.judgement.rule == rule::kUndefinedBehaviour) return failure;
  return reproducer_.reproduce(failure.test_case, failure.fault ? 2 : kRunsToConfirm);
}

void Worker::triage(const Failure& failure) {
  const Judgement& judgement = failure.judgement;
  const double found = seconds();
  if (judgement.rule == rule::kUndefinedBehaviour)
    return file(fmt::format("shader-{}-line-{}", judgement.place, judgement.line), failure, 0,
                found);
  const std::set<std::string> known = store_->causes();
  const std::vector<std::string> causes = possible_causes(failure);
  const bool explained = std::ranges::find_first_of(causes, known) != causes.end();
  const bool has_time = judgement.disputed.empty() && seconds_on_known_ <= kShareForKnown * found;
  if (must_stop_() || (explained && !has_time)) return;
  if (!seen_.insert(instance_name(failure) + judgement.disputed).second && explained) return;

  std::optional<Failure> alone = reproduce_alone(failure);
  if (!alone) {
    if (failure.fault) file(fmt::format("{}-once", name_of(*failure.fault)), failure, 2, found);
    return;
  }
  const bool is_loss = alone->fault && target_.loses_device(*alone->fault);
  if (is_loss && !settings_.reduces_losses)
    return file_as_it_is(std::string(name_of(*alone->fault)), *alone, true);
  const uint32_t runs = failure.fault ? 1 : kRunsToMeasure;
  const uint32_t tries = runs_to_reproduce(reproducer_.count_failures(*alone, runs), runs);
  double deadline = found + (is_loss ? kSecondsToReduceALoss : kSecondsToReduce);
  const auto is_late = [&] {
    if (must_stop_()) deadline = std::min(deadline, seconds() + (explained ? 0 : kSecondsOfGrace));
    return seconds() >= deadline;
  };
  const Failure reduced = reduce(reproducer_, std::move(*alone), {tries, true, is_late});
  // A reduction that the campaign's end cut short may blame a known cause on the wrong instruction.
  if (!explained || !must_stop_())
    file(cause_of(reproducer_, reduced, tries), reduced, runs, found);
  if (store_->causes() == known) seconds_on_known_ += seconds() - found;
}

void Worker::file(const std::string& cause, const Failure& failure, uint32_t runs, double found) {
  // A wrong result that needs what the runner did before could not be replayed from a report.
  const bool is_result = runs > 0 && !failure.fault;
  if (is_result) target_.stop_runner();
  uint32_t failures = reproducer_.count_failures(failure, runs);
  if (is_result && failures == 0)
    failures = reproducer_.count_failures(failure, runs = kRunsToConfirm);
  if (is_result && failures == 0) return;
  const protocol::Hello& hello = target_.hello();
  store_->add(cause, instance_name(failure),
              files_of({failure, hello.device, hello.driver, settings_.flags(), runs, failures,
                        unix_time(), found, failure.fault ? "" : target_.remarks()}));
}

// Cases that are not reduced are all different, so each gets a name of its own.
void Worker::file_as_it_is(const std::string& cause, const Failure& failure, bool failed_alone) {
  const protocol::Hello& hello = target_.hello();
  store_->add(cause,
              fmt::format("{}-{:08x}", instance_name(failure),
                          protocol::checksum(case_text(failure.test_case))),
              files_of({failure, hello.device, hello.driver, settings_.flags(), 1,
                        failed_alone ? 1U : 0U, unix_time(), seconds()}));
}

}  // namespace dxatom
