#pragma once

#include <functional>

#include "fuzz/targets/route.h"
#include "oracle/io/results.h"

namespace dxatom::cli {

enum Exit : int { kDone, kIllegal, kBadInput, kUndecided, kTargetFault };

/// Every command's arguments; each reads those that it declares.
struct Options {
  std::string input;
  std::string observed;
  std::string out;
  std::string format;
  std::vector<std::string> opcodes, resources, stages;
  std::string junit;
  std::string known;
  TargetOptions target;
  std::vector<std::string> inputs;
  std::vector<std::string> targets{"d3d12"};
  Readings allowed;
  double seconds = 30;
  double reduce_seconds = 120;
  std::optional<uint32_t> seed;
  uint32_t jobs = 1;
  uint32_t repeat = 1;
  bool risky = false;
  bool log = false;
  double judge_timeout = kDefaultTimeout;
  double solver_timeout = 60;
  std::vector<uint32_t> groups{1, 1, 1};
  uint32_t unroll = 8;
  bool refines = false;
  bool order = false;
  bool json = false;
  bool fail_on_findings = false;

  [[nodiscard]] CheckOptions terms() const { return {allowed, judge_timeout, order}; }
};

Exit run(const Options& options);
Exit check(const Options& options);
Exit outcomes(const Options& options);
Exit diff(const Options& options);
Exit targets(const Options& options);
Exit fuzz(const Options& options);
Exit reduce(const Options& options);
Exit merge(const Options& options);
Exit prove(const Options& options);
Exit equiv(const Options& options);
Exit write_golden(const Options& options);
Exit assemble(const Options& options);
Exit disassemble(const Options& options);
Exit init(const Options& options);

/// Runs a command, and turns what it throws into a message and an exit code.
Exit guarded(const std::function<Exit()>& command);
Exit exit_for(Verdict verdict);
void print(const Json& document);
/// The rule, its dispute and the message of a judgement's or a finding's JSON.
std::string grounds(const Json& judgement);

}  // namespace dxatom::cli
