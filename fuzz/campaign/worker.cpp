#include "fuzz/campaign/worker.h"

#include <fmt/format.h>

#include <future>

#include "fuzz/triage/blame.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr double kSecondsToJudge = 0.5;
constexpr uint64_t kBatchesPerRunner = 1000;  // drivers keep some memory for each shader

Failure undefined_behaviour(const Case& test_case, Reason reason, uint32_t line) {
  const dxbc::Instruction* blamed = test_case.program.at_line(line);
  const SourceLines lines = test_case.program.source_lines();
  return {test_case,
          {.verdict = Verdict::illegal,
           .message = fmt::format("the shader makes memory undefined on these inputs: {}: {} ({})",
                                  lines.name(line), explain(reason), name_of(reason)),
           .lines = lines,
           .rule = rule::kUndefinedBehaviour,
           .line = line,
           .instruction = blamed != nullptr ? std::string(blamed->mnemonic()) : "",
           .place = std::string(name_of(reason))}};
}

/// Leaves only the words that do not depend on how often a stage runs each invocation.
void hide_open_words(const Judge& judge, Observation& observed) {
  for (const ExpectedResource& promised : judge.quick_prediction().resources) {
    for (ObservedResource& seen : observed) {
      if (seen.slot != promised.slot) continue;
      for (size_t i = 0; i < seen.data.size(); ++i) {
        if (!promised.data[i].value) seen.data[i].reset();
      }
      if (promised.counter && !promised.counter->value) seen.counter.reset();
    }
  }
}

}  // namespace

Worker::Worker(Settings settings, std::function<bool()> must_stop)
    : settings_(std::move(settings)),
      must_stop_(std::move(must_stop)),
      user_shader_(settings_.shader.empty() ? std::nullopt
                                            : std::optional(load_case(settings_.shader))),
      target_(settings_.target, settings_.options, {must_stop_, !settings_.out.empty()}),
      reproducer_{target_, {settings_.allowed, kSecondsToJudge}} {
  statistics = {
      {target_.device()}, user_shader_ ? 0 : target_.hello().features.stages, unix_time()};
  if (!settings_.out.empty()) store_.emplace(settings_.out);
}

Batch Worker::batch_for(const Genome& genome, uint32_t sets) const {
  if (user_shader_) return vary_inputs(*user_shader_, genome, sets);
  const protocol::Features& device = target_.hello().features;
  return generate(genome,
                  {device.stages, device.group_threads, device.checks_bounds != 0,
                   device.sets_any_counter != 0, settings_.risky},
                  sets);
}

// A user's shader may itself be at fault on these inputs. That is reported, and a driver is spared
// what could bring it down.
void Worker::filter_inputs(Batch& batch, std::vector<Failure>& failures) {
  const auto module = compile(batch.cases[0]);
  std::vector<Case> usable;
  for (size_t i = 0; i < batch.cases.size() && !must_stop_(); ++i) {
    Case test_case = batch.case_at(i);
    try {
      const UndefinedBehaviour found = undefined_behaviour_of(test_case, kSecondsToJudge, module);
      for (const auto& [reason, line] : found.lines) {
        if (seen_.insert(fmt::format("{} {}", name_of(reason), line)).second)
          failures.push_back(undefined_behaviour(test_case, reason, line));
      }
      if (!found.unfinished && (settings_.risky || !found.is_risky) &&
          !target_.unmet_requirement(test_case))
        usable.push_back(std::move(test_case));
    } catch (const LimitExceeded&) {  // a driver might take as long
    }
  }
  batch.cases = std::move(usable);
}

// One reset loses the device for every worker, so only a loss that comes again alone, or that no
// other job shared, is this batch's. It is filed at once, as each further run costs a reset.
std::optional<Failure> Worker::locate_loss(const Batch& batch, const TargetError& error) {
  const auto file_unreduced = [&](Failure failure, const char* suffix, bool failed_alone) {
    ++statistics.disagreements;
    refine_blame(failure);
    if (store_) file_as_it_is(std::string(name_of(error.fault)) + suffix, failure, failed_alone);
  };
  for (size_t i = 0; i < batch.cases.size() && !must_stop_(); ++i) {
    std::optional<Failure> failure = reproducer_.reproduce(batch.case_at(i));
    if (!failure || !failure->fault) continue;
    if (!target_.loses_device(*failure->fault)) return failure;
    file_unreduced(*failure, "", true);
    return !store_ || settings_.reduces_losses ? failure : std::nullopt;
  }
  if (target_.lost_device_alone()) {
    Failure first = Failure::of_fault(batch.cases[0], error);
    first.judgement.message +=
        fmt::format(", in a batch of {} cases that began with this one", batch.cases.size());
    file_unreduced(std::move(first), "-once", false);
  }
  return std::nullopt;
}

// A shader that is refused is refused on any inputs; otherwise one set of them may be to blame.
std::optional<Failure> Worker::locate_fault(const Batch& batch, const TargetError& error) {
  const size_t suspects = is_recoverable(error.fault) ? 1 : batch.cases.size();
  for (size_t i = 0; i < suspects && !must_stop_(); ++i) {
    std::optional<Failure> failure = reproducer_.reproduce(batch.case_at(i));
    if (!failure || !failure->fault) continue;
    ++statistics.disagreements;
    return failure;
  }
  if (error.fault == Fault::unsupported) ++statistics.skipped;
  if (error.fault == Fault::unsupported || must_stop_()) return std::nullopt;
  return Failure::of_fault(batch.cases[0], error);
}

std::vector<Failure> Worker::run(Batch batch) {
  std::vector<Failure> failures;
  if (user_shader_) filter_inputs(batch, failures);
  if (batch.cases.empty() || target_.unmet_requirement(batch.cases[0])) {
    ++statistics.skipped;
    return failures;
  }
  if (++batches_ % kBatchesPerRunner == 0) target_.stop_runner();
  // The model analyses the cases while the driver compiles and runs them.
  auto results = std::async(std::launch::async, [&] { return target_.execute(batch.cases); });
  std::vector<Judge> judges;
  judges.reserve(batch.cases.size());
  for (const Case& each : batch.cases)
    judges.emplace_back(each, reproducer_.options, judges.empty() ? nullptr : judges[0].shader());
  std::vector<Observation> observed;
  try {
    observed = results.get();
  } catch (const TargetError& error) {
    if (error.fault == Fault::cannot_start) throw;
    if (error.fault != Fault::unsupported && !user_shader_) ++statistics.shaders;
    if (auto failure = target_.loses_device(error.fault) ? locate_loss(batch, error)
                                                         : locate_fault(batch, error))
      failures.push_back(std::move(*failure));
    return failures;
  }

  std::set<std::string> kinds;
  size_t at = 0;
  for (; at < judges.size() && !must_stop_(); ++at) {
    if (may_repeat_invocations(batch.stage())) hide_open_words(judges[at], observed[at]);
    Judgement judgement = judges[at].check(observed[at]);
    statistics.atomics += judgement.atomics;
    statistics.undecided += judgement.verdict == Verdict::undecided ? 1 : 0;
    if (judgement.verdict != Verdict::illegal) continue;
    ++statistics.disagreements;
    if (kinds.insert((judgement.instruction + judgement.disputed).append(judgement.rule.name))
            .second)
      failures.push_back({batch.case_at(at), std::move(judgement), std::move(observed[at])});
  }
  if (at > 0) statistics.add(batch, at);
  if (at > 0 && user_shader_) statistics.shaders = 1;
  return failures;
}

void Worker::save() {
  statistics.seconds = seconds();
  if (store_) store_->save(settings_.run, statistics);
}

}  // namespace dxatom
