#include "fuzz/driver/conformance.h"

#include <fmt/ranges.h>

#include <list>
#include <utility>

#include "fuzz/driver/saved_observations.h"
#include "oracle/budget.h"
#include "oracle/io/case_file.h"
#include "oracle/progress.h"

namespace dxatom {
namespace {

CaseResult not_judged(CaseStatus status, std::string_view why) {
  return {status,
          {{"verdict", name_of(status)}, {"judged", 0}, {"message", why}},
          "",
          std::string(why)};
}

CaseResult result_of(const Judgement& judgement) {
  const CaseStatus status = judgement.verdict == Verdict::legal     ? CaseStatus::legal
                            : judgement.verdict == Verdict::illegal ? CaseStatus::illegal
                                                                    : CaseStatus::undecided;
  const Json json = json_of(judgement);
  CaseResult result{status, json, json.value("rule", ""), diagnostic_of(json), judgement.judged};
  result.log_may_help =
      status == CaseStatus::undecided && !judgement.unmodelled && !judgement.internal_error;
  return result;
}

CaseResult result_of(Histogram histogram) {
  CaseResult result = result_of(histogram.worst);
  for (const auto& [count, verdict, memory] : histogram.bins) {
    result.json["histogram"].push_back({{"count", count},
                                        {"verdict", name_of(verdict)},
                                        {"resources", json_of(memory)["resources"]}});
  }
  result.json["allowed"] = histogram.allowed ? Json(*histogram.allowed) : Json();
  result.histogram = std::move(histogram);
  return result;
}

/// What is sent to each target for one of the user's cases.
struct Trial {
  const Case& test_case;
  const Judge& judge;
  const Advice& advice;
  bool spares_gpus;
  const LoggedJudge* logged = nullptr;  // that runs in its place
};

std::optional<std::string> reason_to_skip(const Target& target, const Trial& trial,
                                          const ConformanceOptions& options) {
  if (trial.judge.quick_prediction().unfinished_line != 0)
    return std::string(explain(Reason::step_limit));
  if (auto unmet = target.unmet_requirement(trial.logged != nullptr ? trial.logged->test_case()
                                                                    : trial.test_case))
    return unmet;
  if (!trial.spares_gpus || !target.is_gpu()) return std::nullopt;
  const std::optional<std::string> risk =
      risk_in(trial.test_case, trial.advice, options.judging.timeout);
  if (!risk) return std::nullopt;
  return fmt::format("it may bring down a conforming GPU ({}); name it or give --risky to run it",
                     *risk);
}

CaseResult run_case(Target& target, const Trial& trial, const ConformanceOptions& options,
                    std::vector<Observation>& seen) try {
  if (const auto reason = reason_to_skip(target, trial, options))
    return not_judged(CaseStatus::skipped, *reason);
  const auto run_once = [&] {
    if (trial.logged == nullptr) {
      return target.with_violations(
          trial.judge.check(seen.emplace_back(target.execute(trial.test_case))),
          options.judging.allowed);
    }
    JudgedRun run = trial.logged->run(target);
    seen.push_back(std::move(run.observed));
    return run.judgement;
  };
  CaseResult result = options.repeat == 1
                          ? result_of(run_once())
                          : result_of(run_repeatedly(target, trial.test_case, trial.judge,
                                                     options.repeat, trial.logged));
  if (result.histogram) seen = result.histogram->seen;
  if (!target.remarks().empty()) result.json["translator_message"] = target.remarks();
  if (!target.remarks().empty() && result.status != CaseStatus::legal)
    result.note += "\nthe translator said: " + target.remarks();
  return result;
} catch (const InvalidCall& ours) {
  return result_of(
      Judgement{.verdict = Verdict::undecided, .message = ours.what(), .internal_error = true});
} catch (const LimitExceeded& limit) {
  return not_judged(CaseStatus::undecided, limit.what());
} catch (const TargetError& error) {
  if (error.what() == kRunnerOutOfMemory) return not_judged(CaseStatus::undecided, kOutOfMemory);
  if (error.fault == Fault::unsupported) return not_judged(CaseStatus::skipped, error.what());
  CaseResult result = not_judged(CaseStatus::fault, error.what());
  result.json["fault"] = result.rule = name_of(error.fault);
  result.note += fmt::format(" [fault {}]", result.rule);
  return result;
}

Json summary_of(const CaseResult& result) {
  Json summary;
  for (const char* key : {"verdict", "message", "fault", "saved"}) {
    if (result.json.contains(key)) summary[key] = result.json[key];
  }
  return summary;
}

/// The second run is another run of another shader, so it says nothing about the first result. If
/// it is decided, it is reported in the first one's place.
CaseResult after_second_run(CaseResult first, CaseResult second, Slot log) {
  if (second.status != CaseStatus::legal && second.status != CaseStatus::illegal) {
    first.json["second_run"] = summary_of(second);
    first.note +=
        fmt::format("\na second run, with a log of its reads, gave no verdict either ({}: {})",
                    name_of(second.status), second.note);
    return first;
  }
  second.json["first_run"] = summary_of(first);
  second.note = fmt::format(
      "{}{}this verdict is for a second run, with a log of its reads added in {}\nthe first run's "
      "result remains undecided: {}",
      second.note, second.note.empty() ? "" : "\n", log.name(), first.note);
  return second;
}

bool may_come_of_a_wait(const CaseResult& failure) {
  if (failure.status == CaseStatus::fault)
    return failure.rule == name_of(Fault::hung) || failure.rule == name_of(Fault::device_lost);
  return !Rule{failure.rule}.is_about_spirv() && failure.rule != rule::kStrayWrite.name &&
         failure.rule != rule::kOutOfBoundsWrite.name && failure.rule != rule::kInactiveWrite.name;
}

/// A target owes no end to any wait. One that is sure to stall somewhere excuses a wrong result
/// too, since some targets break out of it.
CaseResult with_advice(CaseResult result, const Advice& advice, const SourceLines& lines) {
  const std::vector<Warning>& warnings = advice.warnings;
  const bool has_failed =
      result.status == CaseStatus::illegal || result.status == CaseStatus::fault;
  const bool is_suspect = has_failed && advice.waits && may_come_of_a_wait(result);
  if (is_suspect && (result.status == CaseStatus::fault || advice.needs_forward_progress())) {
    const Json failure = summary_of(result), logged = result.json["logged"];
    result =
        not_judged(CaseStatus::undecided,
                   "the shader needs forward progress, so this is not held against the target: " +
                       result.note);
    result.json.update({{"logged", logged}, {"failure", failure}});
  } else if (is_suspect) {
    result.note +=
        "\nthe shader's threads wait for each other, so a target that gives up a long loop could "
        "cause this";
  }
  if (has_failed && !warnings.empty()) result.note += "\nthe shader has faults of its own:";
  result.json["warnings"] = json_of(warnings, lines);
  std::string text = text_of(warnings);
  if (!text.empty()) text.pop_back();
  result.note += (result.note.empty() || text.empty() ? "" : "\n") + text;
  return result;
}

/// One of the user's cases, analysed once for all targets.
class CaseRunner {
 public:
  CaseRunner(const std::string& path, const Case& test_case, const ConformanceOptions& options,
             SavedObservations* saved)
      : path_(path),
        test_case_(test_case),
        options_(options),
        saved_(saved),
        judge_(test_case, options.judging),
        advice_(judge_.advice()) {}

  CaseResult run(Target& target, const std::string& name) {
    return with_advice(run_until_decided(target, name), advice_, judge_.shader()->lines);
  }

 private:
  CaseResult run_until_decided(Target& target, const std::string& name) {
    CaseResult first = run_and_save(target, name, options_.log ? logged() : nullptr);
    if (options_.log || options_.no_log || !first.log_may_help || logged() == nullptr) return first;
    return after_second_run(std::move(first), run_and_save(target, name + "-logged", logged()),
                            logged()->slot());
  }

  /// Null if the shader cannot have a log.
  const LoggedJudge* logged() {
    if (!std::exchange(has_tried_log_, true)) {
      if (auto logged = with_read_log(test_case_))
        logged_.emplace(std::move(*logged), options_.judging);
    }
    return logged_ ? &*logged_ : nullptr;
  }

  CaseResult run_and_save(Target& target, const std::string& name, const LoggedJudge* logged) {
    const bool spares_gpus = !options_.risky && std::ranges::count(options_.cases, path_) == 0;
    std::vector<Observation> seen;
    CaseResult result = within(path_, [&] {
      return run_case(target, {test_case_, judge_, advice_, spares_gpus, logged}, options_, seen);
    });
    result.json["logged"] = logged != nullptr;
    for (const Observation& each : seen) {
      if (saved_ != nullptr) result.json["saved"].push_back(saved_->add(path_, name, each));
    }
    return result;
  }

  const std::string& path_;
  const Case& test_case_;
  const ConformanceOptions& options_;
  SavedObservations* saved_;
  Judge judge_;
  Advice advice_;
  std::optional<LoggedJudge> logged_;
  bool has_tried_log_ = false;
};

/// Reads every case, so that a bad one is reported before any runs. A large one among several is
/// left empty, to be read again in its turn: it must not use up the memory of the others.
std::map<std::string, std::optional<Case>> preload_cases(const ConformanceOptions& options) {
  const auto is_large = [](const Binding& each) { return each.data.size() > (1U << 20); };
  const std::vector<std::string> files = case_files(options.cases, options.known);
  std::map<std::string, std::optional<Case>> cases;
  for (const std::string& file : files) {
    std::optional<Case>& kept = cases[file];
    try {
      kept = load_case(file, options.hlsl);
      if (files.size() > 1 && std::ranges::any_of(kept->bindings, is_large)) kept.reset();
    } catch (const std::bad_alloc&) {  // which its turn reports
    }
  }
  return cases;
}

/// For the targets that have no whole result of it yet.
void leave_last_case_undecided(ConformanceRun& run) {
  for (auto& [name, device, results] : run.targets) {
    results.resize(run.cases.size());
    if (results.back().json.contains("case")) continue;
    results.back() = not_judged(CaseStatus::undecided, kOutOfMemory);
    results.back().json.update({{"case", run.cases.back()}, {"target", name}, {"device", device}});
  }
}

}  // namespace

void compare_with_known(const KnownFailure* known, CaseResult& result) {
  result.json["known"] = false;
  result.must_run = known != nullptr;
  if (!result.must_run) return;
  const auto& [rules, why, flaky, versions] = *known;
  const std::string listing = fmt::format("listed as failing by {}", fmt::join(rules, " or "));
  if (std::ranges::count(rules, result.rule) > 0) {
    result.json["known"] = true;
    result.status = CaseStatus::known;
    if (!why.empty()) result.note += "\nknown: " + why;
  } else if (result.status != CaseStatus::legal) {
    result.note += "\nbut it is " + listing;
  } else if (!flaky) {
    result.status = CaseStatus::fixed;
    result.json["fixed"] = true;
    result.note = "it is legal, but " + listing;
  }
}

ConformanceRun run_conformance(const ConformanceOptions& options) {
  std::optional<KnownFailures> known;
  if (!options.known.empty()) known = load_known_failures(options.known);
  std::map<std::string, std::optional<Case>> cases = preload_cases(options);
  std::optional<SavedObservations> saved;
  if (!options.save.empty()) saved.emplace(options.save);
  ConformanceRun run;
  std::list<Target> targets;
  for (const std::string& name : options.targets) {
    targets.emplace_back(name, options_for(name, options.targets, options.runner));
    run.targets.push_back({name, targets.back().device()});
    fmt::print(stderr, "{}: {}\n", name, targets.back().device());
  }
  const auto run_everywhere = [&](const std::string& path, const Case& given) {
    CaseRunner runner(path, given, options, saved ? &*saved : nullptr);
    auto target = targets.begin();
    for (auto& [name, device, results] : run.targets) {
      const Budget clock(0);
      CaseResult& result = results.emplace_back(runner.run(*target++, name));
      result.seconds = -clock.seconds_left();
      if (known)
        compare_with_known(
            find_known(*known, {std::filesystem::weakly_canonical(path), name}, device), result);
      result.json.update({{"case", path}, {"target", name}, {"device", device}});
    }
  };
  Progress progress("case", cases.size());
  for (auto& [path, loaded] : cases) {
    progress.step();
    run.cases.push_back(path);
    try {
      run_everywhere(path, loaded ? std::move(*loaded) : load_case(path, options.hlsl));
    } catch (const std::bad_alloc&) {
      leave_last_case_undecided(run);
    }
  }
  return run;
}

std::string_view name_of(CaseStatus status) {
  using enum CaseStatus;
  switch (status) {
    case legal: return "legal";
    case illegal: return "illegal";
    case skipped: return "skipped";
    case fault: return "fault";
    case known: return "known";
    case fixed: return "fixed";
    case undecided: break;
  }
  return "undecided";
}

Json json_of(const ConformanceRun& run) {
  Json results = Json::array();
  for (size_t i = 0; i < run.cases.size(); ++i) {
    for (const TargetResults& target : run.targets) results.push_back(target.results[i].json);
  }
  return {{"results", results}};
}

}  // namespace dxatom
