#pragma once

#include <nlohmann/json.hpp>

#include "fuzz/driver/histogram.h"
#include "fuzz/driver/known_failures.h"
#include "oracle/io/hlsl/options.h"
#include "oracle/io/results.h"

namespace dxatom {

struct ConformanceOptions {
  std::vector<std::string> cases, targets;
  hlsl::Options hlsl;
  TargetOptions runner;
  CheckOptions judging;
  uint32_t repeat = 1;
  bool log = false;     // make each shader log its reads from the first run on
  bool no_log = false;  // not even to run an undecided case again
  bool risky = false;   // send a GPU even those cases of a folder that may bring it down
  std::string known;    // a file of known failures
  std::string save;     // a folder for the observations
};

/// `known` is a listed failure, and `fixed` a listed case that has become legal.
enum class CaseStatus : uint8_t { legal, illegal, undecided, skipped, fault, known, fixed };

/// One case on one target.
struct CaseResult {
  CaseStatus status;
  Json json;
  std::string rule;  // that was broken, or the name of the fault
  std::string note;
  std::optional<uint64_t> judged;  // observed words, if the case came to the judge
  std::optional<Histogram> histogram;
  bool must_run = true;       // otherwise a skip decides nothing about the run
  bool log_may_help = false;  // it is undecided for want of knowing what the reads returned
  double seconds = 0;
};

struct TargetResults {
  std::string name, device;
  std::vector<CaseResult> results;  // one for each case
};

struct ConformanceRun {
  std::vector<std::string> cases;
  std::vector<TargetResults> targets;
};

/// Runs each case on each target, whose device it names on standard error. Throws InputError, and
/// TargetError if a target cannot start.
ConformanceRun run_conformance(const ConformanceOptions& options);
/// Makes it `known` or `fixed` if it is listed, which `known` may be null to deny.
void compare_with_known(const KnownFailure* known, CaseResult& result);
std::string_view name_of(CaseStatus status);
Json json_of(const ConformanceRun& run);

}  // namespace dxatom
