#include "fuzz/campaign/worker.h"

#include <fmt/format.h>

#include <future>

#include "fuzz/campaign/litmus_judge.h"
#include "fuzz/runners/wire.h"
#include "model/dxbc/text/text.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr double kSecondsToJudge = 0.5;
constexpr uint64_t kBatchesPerRunner = 1000;  // drivers keep some memory for each shader
constexpr uint64_t kBriefBatches = 32;
constexpr size_t kMostFailures = 8;  // in a batch; the rest of its cases would only repeat them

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

std::vector<Case> cases_in(const std::string& path) {
  std::vector<Case> cases;
  if (path.empty()) return cases;
  for (auto& [name, test_case] : load_cases({path}, {})) cases.push_back(std::move(test_case));
  return cases;
}

}  // namespace

Worker::Worker(Settings settings, std::function<bool()> must_stop)
    : schedule(settings.only_family(), !settings.shader.empty()),
      settings_(std::move(settings)),
      must_stop_(std::move(must_stop)),
      user_shaders_(cases_in(settings_.shader)),
      target_(settings_.target, settings_.options, {must_stop_, !settings_.out.empty()}),
      reproducer_{target_, {settings_.allowed, kSecondsToJudge}} {
  statistics = {
      {target_.device()}, user_shaders_.empty() ? target_.hello().features.stages : 0, unix_time()};
  if (settings_.out.empty()) return;
  store_.emplace(settings_.out);
  triager_.emplace(settings_, reproducer_.options, must_stop_);
}

GeneratorOptions Worker::generator_options() const {
  const protocol::Hello& hello = target_.hello();
  const protocol::Features& device = hello.features;
  const bool interprets = target_.is_interpreter();
  return {.stages = device.stages,
          .group_threads = interprets ? kOptionsForInterpreter.group_threads : device.group_threads,
          .checks_bounds = device.checks_bounds != 0,
          .sets_any_counter = device.sets_any_counter != 0,
          .risky = settings_.risky,
          .has_spaces = device.has_spaces != 0,
          .has_partial_views = hello.has(protocol::kPartialViews),
          .has_descriptor_arrays = hello.has(protocol::kDescriptorArrays),
          .threads = interprets         ? kOptionsForInterpreter.threads
                     : target_.is_gpu() ? 1U << 20
                                        : 1U << 15,
          .shaders = user_shaders_};
}

// A user's shader may itself be at fault on these inputs. That is reported, and a driver is spared
// what could bring it down. A mutated shader is ours, so it runs only where it is defined.
std::vector<Failure> Worker::filter_inputs(Batch& batch, bool is_mutated) {
  const auto module = compile(batch.cases[0]);
  const size_t shader =
      is_mutated ? 0 : std::hash<std::string>()(dxbc::print(batch.cases[0].program));
  std::vector<Failure> failures;
  std::vector<Case> usable;
  for (size_t i = 0; i < batch.cases.size() && !must_stop_(); ++i) {
    Case test_case = batch.case_at(i);
    try {
      const UndefinedBehaviour found = undefined_behaviour_of(test_case, kSecondsToJudge, module);
      for (const auto& [reason, line] : found.lines) {
        if (!is_mutated &&
            reported_.insert(fmt::format("{} {} {}", shader, name_of(reason), line)).second)
          failures.push_back(undefined_behaviour(test_case, reason, line));
      }
      if (found.unfinished && is_mutated) break;
      const bool is_safe =
          is_mutated ? found.lines.empty() && !found.is_risky : settings_.risky || !found.is_risky;
      if (!found.unfinished && is_safe && !target_.unmet_requirement(test_case))
        usable.push_back(std::move(test_case));
    } catch (const LimitExceeded&) {  // a driver might take as long
      if (is_mutated) break;
    }
  }
  batch.cases = std::move(usable);
  return failures;
}

// One reset loses the device for every worker, so only a loss that comes again alone, or that no
// other job shared, is this batch's. It is filed at once, as each further run costs a reset.
std::optional<Failure> Worker::locate_loss(const Batch& batch, const TargetError& error) {
  const auto file_unreduced = [&](const Failure& failure, const char* suffix, bool failed_alone) {
    ++statistics.disagreements;
    Finding finding = settings_.finding_of(failure, target_.hello(), 1, failed_alone ? 1 : 0);
    finding.seconds = seconds();
    if (store_) store_->add_unreduced(std::string(name_of(error.fault)) + suffix, finding);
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
    file_unreduced(first, "-once", false);
  }
  return std::nullopt;
}

// A shader that is refused is refused on any inputs; otherwise one set of them may be to blame.
std::optional<Failure> Worker::locate_fault(const Batch& batch, const TargetError& error) {
  const size_t suspects = is_recoverable(error.fault) ? 0 : batch.cases.size();
  for (size_t i = 0; i < suspects && !must_stop_(); ++i) {
    std::optional<Failure> failure = reproducer_.reproduce(batch.case_at(i));
    if (!failure || !failure->fault) continue;
    ++statistics.disagreements;
    return failure;
  }
  if (error.fault == Fault::unsupported) ++statistics.skipped;
  if (error.fault == Fault::unsupported || must_stop_()) return std::nullopt;
  ++statistics.disagreements;
  return Failure::of_fault(batch.cases[0], error);
}

std::vector<Suspect> Worker::judge(const Batch& batch, const std::vector<Judge>& judges,
                                   std::vector<Observation> observed, const Genome& genome) {
  std::optional<LitmusJudge> litmus;
  if (batch.litmus) litmus.emplace(*batch.litmus, reproducer_.options);
  std::vector<Suspect> suspects;
  std::set<std::string> kinds;
  size_t at = 0;
  for (size_t undisputed = 0; at < observed.size() && undisputed < kMostFailures && !must_stop_();
       ++at) {
    if (may_repeat_invocations(batch.stage())) hide_open_words(judges[at], observed[at]);
    Failure result = !litmus ? Failure{{}, judges[at].check(observed[at]), std::move(observed[at])}
                     : observed[at].empty()
                         ? Failure{}
                         : litmus->check(observed[at], statistics.litmus[batch.litmus->name]);
    result.judgement = target_.with_violations(std::move(result.judgement), settings_.allowed, at);
    const Judgement& judgement = result.judgement;
    statistics.atomics += judgement.atomics;
    statistics.undecided += judgement.verdict == Verdict::undecided ? 1 : 0;
    if (judgement.verdict != Verdict::illegal) continue;
    ++statistics.disagreements;
    undisputed += judgement.disputed.empty() ? 1 : 0;
    if (!kinds.insert((judgement.instruction + judgement.disputed).append(judgement.rule.name))
             .second)
      continue;
    Suspect& added = suspects.emplace_back(Suspect{std::move(result), batch.has_edges});
    const bool is_instance = litmus && added.failure.kind().empty();
    if (is_instance) added.dispatch = {*batch.litmus, batch.case_at(at), genome};
    if (!is_instance) added.failure.test_case = batch.case_at(at);
  }
  if (at > 0) statistics.add(batch, at, family_of(genome, generator_options()));
  return suspects;
}

std::vector<Suspect> Worker::run(const Genome& genome, const GeneratorOptions& options) {
  Batch batch =
      generate(genome, options, target_.is_interpreter() ? kSetsForInterpreter : kMaxSets);
  const Family family = family_of(genome, options);
  std::vector<Suspect> suspects;
  const auto suspect = [&](Failure failure) {
    suspects.push_back({std::move(failure), batch.has_edges});
  };
  if (info(family).needs_shader) {
    for (Failure& each : filter_inputs(batch, family == Family::mutations))
      suspect(std::move(each));
  }
  if (batch.cases.empty() || target_.unmet_requirement(batch.cases[0])) {
    ++statistics.skipped;
    return suspects;
  }
  if (++batches_ % kBatchesPerRunner == 0) target_.stop_runner();
  std::vector<Judge> judges;
  std::vector<Observation> observed;
  try {
    if (target_.hello().has(protocol::kTranslations)) target_.translate(batch.cases[0]);
    // The model analyses the cases while the driver compiles and runs them.
    auto results = std::async(std::launch::async, [&] { return target_.execute(batch.cases); });
    const CheckOptions judging = reproducer_.options_for(batch.cases[0]);
    judges.reserve(batch.cases.size());
    for (size_t at = 0; at < batch.cases.size() && !batch.litmus; ++at)
      judges.emplace_back(batch.cases[at], judging, at == 0 ? nullptr : judges[0].shader());
    observed = results.get();
  } catch (const TargetError& error) {
    if (error.fault == Fault::cannot_start) throw;
    if (error.fault != Fault::unsupported) statistics.add(batch, 0, family);
    if (auto failure = target_.loses_device(error.fault) ? locate_loss(batch, error)
                                                         : locate_fault(batch, error))
      suspect(std::move(*failure));
    return suspects;
  }
  for (Suspect& each : judge(batch, judges, std::move(observed), genome))
    suspects.push_back(std::move(each));
  return suspects;
}

std::optional<Failure> Worker::test(const Genome& genome) {
  for (Suspect& each : run(genome, generator_options())) {
    const bool stands = each.dispatch || each.failure.judgement.rule == rule::kUndefinedBehaviour;
    if (stands || reproducer_.confirm(each.failure)) return std::move(each.failure);
  }
  return std::nullopt;
}

void Worker::fuzz(const Genome& genome) {
  GeneratorOptions wanted = generator_options();
  // The commonest faults come first, and are reduced soonest from short programs.
  wanted.is_brief = batches_ < kBriefBatches || triager_->has_backlog();
  const auto [steered, options] = steer(genome, wanted, triager_->triggers());
  for (Suspect& each : run(steered, options)) {
    const Judgement& judgement = each.failure.judgement;
    if (judgement.rule != rule::kUndefinedBehaviour) {
      triager_->submit(std::move(each));
      continue;
    }
    Finding finding = settings_.finding_of(each.failure, target_.hello(), 0, 0);
    finding.seconds = seconds();
    std::string cause = fmt::format("shader-{}-line-{}", judgement.place, judgement.line);
    if (user_shaders_.size() > 1)
      cause +=
          fmt::format("-{:08x}", protocol::checksum(dxbc::print(each.failure.test_case.program)));
    store_->add(cause, finding);
  }
  // A number of batches is to give the same campaign on any machine.
  if (settings_.max_batches != 0) triager_->wait();
}

void Worker::finish() {
  save();
  if (triager_) triager_->wait();
}

void Worker::save() {
  statistics.seconds = seconds();
  if (store_) store_->save(settings_.run, statistics);
}

}  // namespace dxatom
