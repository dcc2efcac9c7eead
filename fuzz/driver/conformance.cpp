#include "fuzz/driver/conformance.h"

#include <fmt/format.h>

#include <list>

#include "fuzz/driver/known_failures.h"
#include "oracle/budget.h"
#include "oracle/check/read_log.h"
#include "oracle/io/case_file.h"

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
  return {status, json, json.value("rule", ""), diagnostic_of(json), judgement.judged};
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

CaseResult run_case(Target& target, const Case& test_case, const Judge& judge, uint32_t runs) try {
  if (judge.quick_prediction().unfinished_line != 0)
    return not_judged(CaseStatus::skipped, explain(Reason::step_limit));
  if (const auto unmet = target.unmet_requirement(test_case))
    return not_judged(CaseStatus::skipped, *unmet);
  return runs == 1 ? result_of(judge.check(target.execute(test_case)))
                   : result_of(run_repeatedly(target, test_case, judge, runs));
} catch (const LimitExceeded& limit) {
  return not_judged(CaseStatus::undecided, limit.what());
} catch (const TargetError& error) {
  if (error.fault == Fault::unsupported) return not_judged(CaseStatus::skipped, error.what());
  CaseResult result = not_judged(CaseStatus::fault, error.what());
  result.json["fault"] = result.rule = name_of(error.fault);
  result.note += fmt::format(" [fault {}]", result.rule);
  return result;
}

void compare_with_known(const KnownFailures& known, const KnownFailures::key_type& key,
                        CaseResult& result) {
  result.json["known"] = false;
  result.must_run = known.contains(key);
  if (!result.must_run) return;
  const auto& [rules, why, flaky] = known.at(key);
  const std::string listing = fmt::format("listed as failing by {}", fmt::join(rules, " or "));
  if (std::ranges::count(rules, result.rule) > 0) {
    result.json["known"] = true;
    result.status = CaseStatus::known;
    if (!why.empty()) result.note += "\n  known: " + why;
  } else if (result.status != CaseStatus::legal) {
    result.note += "\n  but it is " + listing;
  } else if (!flaky) {
    result.status = CaseStatus::fixed;
    result.json["fixed"] = true;
    result.note = "it is legal, but " + listing;
  }
}

}  // namespace

ConformanceRun run_conformance(const ConformanceOptions& options) {
  std::optional<KnownFailures> known;
  if (!options.known.empty()) known = load_known_failures(options.known);
  const std::map<std::string, Case> cases = load_cases(options.cases, options.hlsl, options.known);
  ConformanceRun run;
  std::list<Target> targets;
  for (const std::string& name : options.targets) {
    targets.emplace_back(name, options_for(name, options.targets, options.runner));
    run.targets.push_back({name, targets.back().device()});
    fmt::print(stderr, "{}: {}\n", name, targets.back().device());
  }
  for (const auto& [path, given] : cases) {
    const std::optional<LoggedCase> logged = options.log ? with_read_log(given) : std::nullopt;
    const Case& test_case = logged ? logged->test_case : given;
    CheckOptions judging = options.judging;
    if (logged) judging.log = logged->log;
    const Judge judge(test_case, judging);
    run.cases.push_back(path);
    auto target = targets.begin();
    for (auto& [name, device, results] : run.targets) {
      const Budget clock(0);
      CaseResult& result =
          results.emplace_back(run_case(*target++, test_case, judge, options.repeat));
      result.seconds = -clock.seconds_left();
      if (options.log) result.json["logged"] = logged.has_value();
      if (known)
        compare_with_known(*known, {std::filesystem::weakly_canonical(path), name}, result);
      result.json.update({{"case", path}, {"target", name}, {"device", device}});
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
