#include "fuzz/campaign/triager.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fuzz/campaign/litmus_judge.h"
#include "fuzz/reduce/reducer.h"
#include "fuzz/triage/cause.h"
#include "model/dxbc/binary/container.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

// A reduction takes turns with the other failures. Each starts the passes over, so it is twice as
// long.
constexpr double kSecondsOfATurn = 10, kSecondsToReduceALoss = 900;
constexpr uint32_t kMostTurns = 5;
constexpr double kSecondsOfGrace = 3;    // after the campaign's end, for new findings
constexpr double kShareForKnown = 0.1;   // of the time, for failures that a known cause may explain
constexpr uint32_t kRunsToMeasure = 20;  // how often a case fails
constexpr double kSecondsBetweenListings = 1;  // of what other workers have found
constexpr size_t kMostWaiting = 16;

}  // namespace

Triager::Triager(const Settings& settings, CheckOptions judging, std::function<bool()> must_stop)
    : settings_(settings),
      judging_(std::move(judging)),
      must_stop_(std::move(must_stop)),
      store_(settings.out),
      thread_([this] { serve(); }) {}

Triager::~Triager() {
  {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Triager::submit(Suspect suspect) {
  const std::lock_guard lock(mutex_);
  if (error_) std::rethrow_exception(error_);
  if (suspect.turns == 0) suspect.found = seconds();
  suspect.is_explained = explains(suspect);
  waiting_.push_back(std::move(suspect));
  if (waiting_.size() > kMostWaiting)
    waiting_.erase(std::ranges::max_element(waiting_, {}, std::bind_front(&Triager::rank, this)));
  changed_.notify_all();
}

void Triager::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return error_ || (waiting_.empty() && !is_busy_); });
  if (error_) std::rethrow_exception(error_);
}

std::vector<Trigger> Triager::triggers() {
  const std::lock_guard lock(mutex_);
  if (seconds() >= next_listing_) {
    read_causes();
    next_listing_ = seconds() + kSecondsBetweenListings;
  }
  std::vector<Trigger> all;
  all.reserve(known_.size());
  for (const Known& each : known_) all.push_back(each.trigger);
  return all;
}

bool Triager::has_backlog() {
  const std::lock_guard lock(mutex_);
  return !std::ranges::all_of(waiting_, &Suspect::is_explained);
}

void Triager::read_causes() {
  for (const std::string& cause : store_.causes()) {
    if (std::ranges::count(known_, cause, &Known::cause) == 0)
      learn({cause, Trigger::of_cause(cause), signature_of(store_.message_of(cause))});
  }
}

void Triager::learn(Known known) {
  known_.push_back(std::move(known));
  for (Suspect& each : waiting_) each.is_explained = each.is_explained || explains(each);
}

bool Triager::has_time_for_known() const {
  return !must_stop_() && seconds_on_known_ <= kShareForKnown * seconds();
}

bool Triager::explains(const Suspect& suspect) const {
  const Failure& failure = suspect.failure;
  const std::string signature = signature_of(failure.judgement.message);
  std::vector<Trigger> triggers;
  for (const Known& each : known_) {
    if (each.cause == failure.judgement.disputed ||
        (suspect.dispatch && each.cause == suspect.dispatch->cause()) ||
        (!signature.empty() && each.signature == signature))
      return true;
    if (each.trigger.fault == failure.kind()) triggers.push_back(each.trigger);
  }
  return count_matches(triggers, failure.test_case, suspect.has_edges) > 0;
}

// A short shader is reduced sooner, and its cause may then explain the long ones.
std::tuple<bool, bool, bool, size_t> Triager::rank(const Suspect& suspect) const {
  return {suspect.is_explained, must_stop_() && suspect.turns == 0,
          !suspect.failure.judgement.disputed.empty(),
          suspect.failure.test_case.program.instructions.size() << suspect.turns};
}

bool Triager::loses_device(const Failure& failure) const {
  return failure.fault && target_->loses_device(*failure.fault);
}

void Triager::serve() try {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return is_closing_ || !waiting_.empty(); });
    if (is_closing_) return;
    read_causes();
    const auto next = std::ranges::min_element(waiting_, {}, std::bind_front(&Triager::rank, this));
    Suspect suspect = std::move(*next);
    waiting_.erase(next);
    const bool is_known = suspect.is_explained;
    if (is_known && !has_time_for_known()) {
      waiting_.clear();
    } else {
      const double start = seconds();
      met_known_cause_ = false;
      is_busy_ = true;
      lock.unlock();
      triage(std::move(suspect));
      lock.lock();
      is_busy_ = false;
      read_causes();
      if (is_known || met_known_cause_) seconds_on_known_ += seconds() - start;
    }
    changed_.notify_all();
  }
} catch (...) {
  const std::lock_guard lock(mutex_);
  error_ = std::current_exception();
  changed_.notify_all();
}

void Triager::triage(Suspect suspect) try {
  const Failure& failure = suspect.failure;
  if (must_stop_() && !end_of_grace_) end_of_grace_ = seconds() + kSecondsOfGrace;
  if (suspect.turns > 0) return reduce_and_file(std::move(suspect));
  if (seconds() >= end_of_grace_.value_or(INFINITY)) return;
  if (!target_) target_.emplace(settings_.target, settings_.options, Supervisor{must_stop_, true});
  if (failure.fault == Fault::hung && must_stop_()) return file_unreduced(failure, suspect.found);
  const Reproducer reproducer{*target_, judging_};
  std::optional<Failure> alone = reproducer.confirm(failure);
  if (!alone && suspect.dispatch) alone = reproducer.reproduce(suspect.dispatch->test_case);
  // The worker's batch may have been what lost the device.
  if (alone && loses_device(*alone) && !loses_device(failure)) alone = reproducer.confirm(*alone);
  if (alone && loses_device(*alone) && !settings_.reduces_losses) {
    store_.add_unreduced(std::string(name_of(*alone->fault)),
                         finding_of(*alone, 1, 1, suspect.found));
  } else if (alone) {
    suspect.failure = std::move(*alone);
    reduce_and_file(std::move(suspect));
  } else if (failure.fault) {
    file(fmt::format("{}-once", name_of(*failure.fault)), failure, 2, suspect.found);
  } else if (suspect.dispatch) {
    file_dispatch(*suspect.dispatch, suspect.found);
  }
} catch (const InvalidCall& ours) {
  fmt::print("dxatom: {}\n", ours.what());
}

void Triager::file_dispatch(const LitmusDispatch& dispatch, double found) try {
  const LitmusJudge judge(dispatch.test, judging_);
  LitmusCounts counts;
  for (uint32_t runs = 1; runs <= kRunsToConfirm; ++runs) {
    const Failure instance = judge.check(target_->execute(dispatch.test_case), counts);
    if (instance.judgement.verdict != Verdict::illegal) continue;
    Finding finding = finding_of(instance, runs, 1, found, &dispatch.test_case);
    finding.failure.judgement.message +=
        fmt::format("; it is an instance of the litmus test {}", dispatch.test.name);
    finding.replay = settings_.variables() + "dxatom-fuzzer -runs=100 input";
    std::array<uint8_t, Genome::kMaxBytes> bytes{};
    finding.more_files = {
        {"dispatch.toml", case_text(dispatch.test_case)},
        {"shader.dxbc", dxbc::write(dispatch.test_case.program)},
        {"input", {bytes.begin(), bytes.begin() + dispatch.genome.to_bytes(bytes)}}};
    const std::string& disputed = instance.judgement.disputed;
    return store_.add(disputed.empty() ? dispatch.cause() : disputed, finding);
  }
} catch (const TargetError& error) {  // another failure than the one in hand
  if (error.fault == Fault::cannot_start) throw;
}

// What is left of the shader would name a cause at random.
void Triager::file_unreduced(const Failure& failure, double found) {
  if (!failure.fault)
    return file(failure.judgement.disputed.empty() ? "unreduced" : failure.judgement.disputed,
                failure, kRunsToMeasure, found);
  store_.add(fmt::format("{}-unreduced", name_of(*failure.fault)),
             finding_of(failure, 1, 1, found));
}

void Triager::reduce_and_file(Suspect suspect) try {
  Failure& failure = suspect.failure;
  const Reproducer reproducer{*target_, judging_};
  if (!failure.judgement.disputed.empty()) {
    if (auto other = undisputed_failure(reproducer, failure.test_case)) failure = std::move(*other);
  }
  const bool is_loss = loses_device(failure);
  const uint32_t runs = failure.fault ? 1 : kRunsToMeasure;
  const uint32_t tries = failure.fault == Fault::translator
                             ? 1
                             : runs_to_reproduce(reproducer.count_failures(failure, runs), runs);
  const double deadline =
      seconds() + (is_loss ? kSecondsToReduceALoss : kSecondsOfATurn * (1 << suspect.turns));
  const auto is_late = [&] {
    if (must_stop_() && !end_of_grace_) end_of_grace_ = seconds() + kSecondsOfGrace;
    const std::lock_guard lock(mutex_);
    return is_closing_ || (suspect.is_explained && must_stop_()) ||
           seconds() >= std::min(deadline, end_of_grace_.value_or(INFINITY));
  };
  bool is_wanted = true;
  const auto wants = [&](const dxbc::Instruction& culprit) {
    const std::lock_guard lock(mutex_);
    return is_wanted = has_time_for_known() || std::ranges::none_of(known_, [&](const Known& each) {
                         const auto& clauses = each.trigger.clauses;
                         return each.trigger.fault.empty() && !clauses.empty() &&
                                clauses[0].contains(operation_of(culprit.opcode));
                       });
  };
  auto [reduced, is_finished, has_drifted] =
      reduce(reproducer, failure, {tries, true, is_late, wants, suspect.has_drifted});
  suspect.has_drifted = has_drifted;
  met_known_cause_ = !is_wanted;
  if (!is_wanted || (!is_finished && suspect.is_explained)) return;
  failure = std::move(reduced);
  if (!is_finished) {
    const bool goes_on = !is_loss && !must_stop_() && ++suspect.turns < kMostTurns;
    return goes_on ? submit(std::move(suspect)) : file_unreduced(failure, suspect.found);
  }
  const std::string& disputed = failure.judgement.disputed;
  if (disputed.empty())
    return file(folder_for(trigger_of(reproducer, failure, tries), failure), failure, runs,
                suspect.found);
  std::optional<Failure> other = undisputed_failure(reproducer, failure.test_case);
  other ? submit({std::move(*other)}) : file(disputed, failure, runs, suspect.found);
} catch (const LimitExceeded&) {  // of the judge, which some step needed
  file_unreduced(suspect.failure, suspect.found);
}

std::string Triager::folder_for(const Trigger& trigger, const Failure& failure) {
  const std::string signature = failure.fault ? signature_of(failure.judgement.message) : "";
  const std::lock_guard lock(mutex_);
  read_causes();
  const auto same = std::ranges::find_if(known_, [&](const Known& each) {
    return each.trigger.covers(trigger) || (!signature.empty() && each.signature == signature);
  });
  if (same == known_.end()) return trigger.cause();
  met_known_cause_ = true;
  std::string cause = same->cause;
  // The folder's name does not lead the fuzzer round this form of the fault.
  if (std::ranges::none_of(
          known_, [&](const Known& each) { return each.trigger.cause() == trigger.cause(); }))
    learn({cause, trigger});
  return cause;
}

Finding Triager::finding_of(const Failure& failure, uint32_t runs, uint32_t failures, double found,
                            const Case* run) {
  Finding finding = settings_.finding_of(failure, target_->hello(), runs, failures);
  finding.seconds = found;
  if (!failure.fault) finding.remarks = target_->remarks();
  if (failure.fault != Fault::hung && failure.fault != Fault::device_lost)
    finding.spirv = target_->spirv_of(run != nullptr ? *run : failure.test_case);
  return finding;
}

void Triager::file(const std::string& cause, const Failure& failure, uint32_t runs, double found) {
  if (store_.has(cause, failure)) return;
  const Reproducer reproducer{*target_, judging_};
  // A wrong result that needs what the runner did before could not be replayed from a report.
  if (!failure.fault) target_->stop_runner();
  uint32_t failures = reproducer.count_failures(failure, runs);
  if (!failure.fault && failures == 0)
    failures = reproducer.count_failures(failure, runs = kRunsToConfirm);
  if (!failure.fault && failures == 0) return;
  store_.add(cause, finding_of(failure, runs, failures, found));
}

}  // namespace dxatom
