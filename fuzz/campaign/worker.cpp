#include "fuzz/campaign/worker.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "fuzz/reduce/reducer.h"
#include "fuzz/report/finding.h"
#include "fuzz/triage/blame.h"
#include "oracle/check/misconduct.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr double kSecondsToJudge = 0.5;
constexpr double kSecondsToReduce = 30;
constexpr double kSecondsOfGrace = 3;   // after the campaign's end, to reduce a new finding
constexpr double kShareForKnown = 0.1;  // of the time, for failures that a known cause may explain
constexpr uint32_t kRuns = 20;          // to measure how often a case fails
constexpr uint64_t kBatchesForARunner = 1000;  // drivers keep some memory for each shader
constexpr uint32_t kRunsToConfirm = 200;

std::string kind_of(const Failure& failure) {
  const Judgement& judgement = failure.judgement;
  return fmt::format("{}-{}-{}-{}", judgement.instruction.empty() ? "none" : judgement.instruction,
                     judgement.memory.empty() ? "none" : judgement.memory,
                     dxbc::prefix_of(failure.test_case.program.stage),
                     failure.fault ? name_of(*failure.fault) : judgement.rule.name);
}

double now() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace

Worker::Worker(Settings settings, std::function<bool()> must_stop)
    : settings_(std::move(settings)),
      must_stop_(std::move(must_stop)),
      own_shader_(settings_.shader.empty() ? std::nullopt
                                           : std::optional(load_case(settings_.shader))),
      target_(settings_.target, settings_.options),
      reproducer_{target_, {settings_.allowed, kSecondsToJudge}} {
  const protocol::Features& features = target_.hello().features;
  profile_ = {features.stages, features.group_threads, features.checks_bounds != 0,
              features.sets_any_counter != 0, settings_.risky};
  statistics = {
      .devices = {target_.device()}, .stages = own_shader_ ? 0 : features.stages, .started = now()};
  if (!settings_.out.empty()) store_.emplace(settings_.out);
}

Batch Worker::batch_for(const Genome& genome, uint32_t sets) const {
  return own_shader_ ? vary_inputs(*own_shader_, genome, sets) : generate(genome, profile_, sets);
}

// A user's shader may itself be at fault on these inputs. That is reported, and a driver is spared
// what could bring it down.
std::vector<Failure> Worker::screen(Batch& batch) {
  std::vector<Failure> failures;
  const auto shader = compile(batch.cases[0]);
  std::vector<Case> fit;
  for (size_t i = 0; i < batch.cases.size() && !must_stop_(); ++i) {
    Case test_case = batch.case_at(i);
    try {
      const Misconduct found = misconduct_of(test_case, kSecondsToJudge, shader);
      for (const auto& [reason, line] : found.lines) {
        if (!met_.insert(fmt::format("{} {}", name_of(reason), line)).second) continue;
        const dxbc::Instruction* blamed = test_case.program.at_line(line);
        failures.push_back(
            {test_case,
             {.verdict = Verdict::illegal,
              .message =
                  fmt::format("the shader makes memory undefined on these inputs: line {}: {} ({})",
                              line, explain(reason), name_of(reason)),
              .rule = rule::kUndefinedBehaviour,
              .line = line,
              .instruction = blamed != nullptr ? std::string(blamed->mnemonic()) : "",
              .place = std::string(name_of(reason))}});
      }
      if (!found.unfinished && (settings_.risky || !found.loses_memory) &&
          !target_.unmet_requirement(test_case))
        fit.push_back(std::move(test_case));
    } catch (const LimitExceeded&) {  // a driver might take as long
    }
  }
  batch.cases = std::move(fit);
  return failures;
}

void Worker::count(const Batch& batch) {
  statistics.shaders = own_shader_ ? 1 : statistics.shaders + 1;
  statistics.cases += batch.cases.size();
  const std::string_view stage =
      dxbc::kStagePrefixes.at(static_cast<size_t>(batch.cases[0].program.stage));
  for (const AtomicCoverage& exercise : batch.coverage) {
    Statistics::Cell& cell =
        statistics
            .grid[Statistics::cell_name(info(exercise.opcode).mnemonic, exercise.memory, stage)];
    cell.cases += batch.cases.size();
    cell.classes |= exercise.classes;
  }
}

std::vector<Failure> Worker::run(Batch& batch) {
  std::vector<Failure> failures = own_shader_ ? screen(batch) : std::vector<Failure>();
  if (batch.cases.empty() || target_.unmet_requirement(batch.cases[0])) {
    ++statistics.skipped;
    return failures;
  }

  if (++batches_ % kBatchesForARunner == 0) target_.stop_runner();
  // The model analyses the cases while the driver compiles and runs them.
  auto results = std::async(std::launch::async, [&] { return target_.execute(batch.cases); });
  std::vector<Judge> judges;
  judges.reserve(batch.cases.size());
  for (const Case& test_case : batch.cases)
    judges.emplace_back(test_case, reproducer_.terms,
                        judges.empty() ? nullptr : judges[0].shader());
  std::vector<Observation> observations;
  try {
    observations = results.get();
  } catch (const TargetError& error) {
    if (error.fault == Fault::cannot_start) throw;
    // A shader that is refused is refused on any inputs; otherwise one set may be to blame.
    for (size_t i = 0; i < (is_recoverable(error.fault) ? 1 : batch.cases.size()) && !must_stop_();
         ++i) {
      std::optional<Failure> failure = reproducer_.reproduce(batch.case_at(i));
      if (!failure || !failure->fault) continue;
      ++statistics.disagreements;
      failures.push_back(std::move(*failure));
      return failures;
    }
    if (error.fault == Fault::unsupported) {
      ++statistics.skipped;
    } else if (!must_stop_()) {
      failures.push_back(
          {batch.cases[0],
           {.verdict = Verdict::illegal, .message = error.what(), .rule = rule::kTargetFault},
           {},
           error.fault});
    }
    return failures;
  }

  std::set<std::string> kinds;
  size_t judged = 0;
  for (; judged < judges.size() && !must_stop_(); ++judged) {
    hide_repeats(judges[judged], batch.cases[0].program.stage, observations[judged]);
    Judgement judgement = judges[judged].check(observations[judged]);
    statistics.atomics += judgement.atomics;
    statistics.undecided += judgement.verdict == Verdict::undecided ? 1 : 0;
    if (judgement.verdict != Verdict::illegal) continue;
    ++statistics.disagreements;
    if (kinds.insert(std::string(judgement.rule.name) + judgement.instruction + judgement.disputed)
            .second) {
      failures.push_back(
          {batch.case_at(judged), std::move(judgement), std::move(observations[judged])});
    }
  }
  judges.clear();
  batch.cases.resize(judged);
  if (judged > 0) count(batch);
  return failures;
}

std::optional<Failure> Worker::happens_alone(const Failure& failure) const {
  if (failure.judgement.rule == rule::kUndefinedBehaviour) return failure;
  return reproducer_.reproduce(failure.test_case, failure.fault ? 2 : kRunsToConfirm);
}

void Worker::investigate(Failure failure) {
  const double found = seconds();
  if (failure.judgement.rule == rule::kUndefinedBehaviour) {
    return keep(fmt::format("shader-{}-line-{}", failure.judgement.place, failure.judgement.line),
                failure, 0, found);
  }
  const std::string kind = kind_of(failure) + failure.judgement.disputed;
  const std::set<std::string> known = store_->causes();
  const std::vector<std::string> causes = possible_causes(failure);
  const bool explained = std::any_of(causes.begin(), causes.end(), [&](const std::string& cause) {
    return known.contains(cause);
  });
  if (must_stop_() || (explained && (!failure.judgement.disputed.empty() ||
                                     seconds_on_known_ > kShareForKnown * found)))
    return;
  if (!met_.insert(kind).second && explained) return;

  std::optional<Failure> alone = happens_alone(failure);
  if (!alone) {
    if (failure.fault) keep(fmt::format("{}-once", name_of(*failure.fault)), failure, 2, found);
    return;
  }
  const uint32_t runs = failure.fault ? 1 : kRuns;
  const uint32_t repeats = reproducer_.count_failures(*alone, runs);
  const uint32_t tries = repeats == runs ? 1 : 5 * runs / (repeats + 1);
  double deadline = found + kSecondsToReduce;
  const auto is_late = [&] {
    if (must_stop_()) deadline = std::min(deadline, seconds() + (explained ? 0 : kSecondsOfGrace));
    return seconds() >= deadline;
  };
  const Failure reduced = reduce(reproducer_, std::move(*alone), {tries, true, is_late});
  // A reduction that the campaign's end cut short may blame a known cause on the wrong instruction.
  if (!explained || !must_stop_())
    keep(cause_of(reproducer_, reduced, tries), reduced, runs, found);
  if (store_->causes() == known) seconds_on_known_ += seconds() - found;
}

void Worker::keep(const std::string& cause, const Failure& failure, uint32_t runs, double found) {
  // A wrong result that needs what the runner did before could not be replayed from a report.
  const bool is_result = runs > 0 && !failure.fault;
  if (is_result) target_.stop_runner();
  uint32_t failures = reproducer_.count_failures(failure, runs);
  if (is_result && failures == 0)
    failures = reproducer_.count_failures(failure, runs = kRunsToConfirm);
  if (is_result && failures == 0) return;
  const protocol::Hello& hello = target_.hello();
  store_->add(cause, kind_of(failure),
              files_of({failure, hello.device, hello.driver, settings_.flags(), runs, failures,
                        now(), found}));
}

void Worker::save() {
  statistics.seconds = seconds();
  if (store_) store_->save(settings_.run, statistics);
}

}  // namespace dxatom
