#include "cli/validation_run.h"

#include <atomic>
#include <future>
#include <mutex>
#include <set>

#include "fuzz/driver/binding_rules.h"
#include "model/limits.h"
#include "oracle/io/case_file.h"
#include "oracle/io/starter.h"
#include "oracle/progress.h"

namespace dxatom::cli {
namespace {

namespace fs = std::filesystem;

bool may_be_shader(const fs::directory_entry& entry) {
  const std::set<fs::path> extensions{".asm", ".cso", ".dxbc", ".fxc", ".hlsl", ".o", ".toml"};
  return entry.is_regular_file() && extensions.contains(entry.path().extension());
}

std::vector<std::string> shaders_in(const ValidationOptions& options) {
  std::set<std::string> paths;
  for (const std::string& path : options.shaders) {
    if (!fs::is_directory(path)) {
      paths.insert(path);
      continue;
    }
    for (const auto& entry : fs::recursive_directory_iterator(path)) {
      if (may_be_shader(entry) &&
          (options.known.empty() || !fs::equivalent(entry.path(), options.known)))
        paths.insert(entry.path());
    }
  }
  if (paths.empty()) reject("{}: no shaders are there", options.shaders[0]);
  if (!options.spirv.empty() && paths.size() > 1)
    reject("--spirv is the module of one shader, but there are {}", paths.size());
  return {paths.begin(), paths.end()};
}

CaseResult without_verdict(CaseStatus status, const std::string& why) {
  return {status,
          {{"verdict", name_of(status)}, {"message", why}, {"bounds", Json::object()}},
          "",
          why};
}

CaseResult result_of(const smt::Validation& found) {
  using enum smt::Validation::Verdict;
  if (found.verdict == undecided) return without_verdict(CaseStatus::undecided, found.message);
  if (found.verdict == different) {
    Json json = json_of(found.judgement);
    json.update({{"verdict", "different"},
                 {"bounds", Json::object()},
                 {"counterexample", case_text(*found.counterexample, found.judgement.message)}});
    // A wrong word is traced to an access, which may only have carried it.
    const bool adds_obstacle = !found.obstacle.empty() && !found.judgement.rule.is_about_spirv() &&
                               found.judgement.disputed.empty();
    return {
        CaseStatus::illegal, json, json["rule"],
        diagnostic_of(json) + (adds_obstacle ? "\nthe proof fails since " + found.obstacle : "")};
  }
  const bool is_unrolled = found.loops == smt::Validation::Loops::unrolled;
  Json json{{"verdict", "refines"}, {"assumptions", found.assumptions}};
  json["bounds"] = {
      {"threads", found.threads ? Json(*found.threads) : Json()},
      {"loops", std::array{"none", "induction", "unrolled"}.at(static_cast<size_t>(found.loops))},
      {"unroll", is_unrolled ? Json(found.unroll) : Json()}};
  std::string note;
  if (found.threads)
    note += fmt::format("proved only for {} threads, since accesses are merged or reordered\n",
                        *found.threads);
  if (is_unrolled) note += "its loops were unrolled, and none can iterate further\n";
  for (const std::string& each : found.assumptions) note += "assumed: " + each + '\n';
  return {CaseStatus::legal, json, "", note};
}

/// Validates one shader after another, with a translator of its own.
class ValidationJob {
 public:
  explicit ValidationJob(const ValidationOptions& options) : options_(options) {
    if (options.spirv.empty()) target_.emplace("spirv", options.runner);
  }

  [[nodiscard]] std::string translator() const {
    return target_ ? target_->hello().driver : options_.spirv;
  }

  CaseResult validate(const std::string& path) try {
    std::optional<Case> like;
    try {
      static std::mutex compiler;
      const std::lock_guard lock(compiler);
      dxbc::Program program = load_case(path, options_.hlsl).program;
      like = within(path, [&] { return starter_case(std::move(program)); });
    } catch (const InputError& error) {
      // One file that cannot be read does not hide the rest of its folder.
      if (std::ranges::count(options_.shaders, path) > 0) throw;
      return without_verdict(CaseStatus::undecided, error.what());
    }
    if (like->program.stage != Stage::compute && like->program.stage != Stage::pixel)
      return without_verdict(CaseStatus::undecided,
                             "only compute and pixel shaders can be validated");
    if (like->program.has_interfaces())
      return without_verdict(CaseStatus::undecided, "class linkage is not modelled");
    const translation::Translation lowered = lower(path, *like);
    return result_of(smt::validate(lowered, *like, options_.proving));
  } catch (const TargetError& error) {
    if (error.fault == Fault::cannot_start) throw;
    if (!target_) reject("{}: {}", options_.spirv, error.what());
    if (error.fault == Fault::unsupported)
      return without_verdict(CaseStatus::undecided, error.what());
    CaseResult result = without_verdict(CaseStatus::fault, error.what());
    result.json["fault"] = result.rule = name_of(error.fault);
    return result;
  } catch (const std::exception& error) {
    if (!leaves_undecided(error)) throw;
    return without_verdict(CaseStatus::undecided, message_of(error));
  }

 private:
  translation::Translation lower(const std::string& path, const Case& like) {
    if (target_) return within(path, [&] { return target_->interpreter_for(like).lower(like); });
    std::vector<protocol::BindingRule> rules;
    for (const std::string& rule : options_.runner.bindings)
      rules.push_back(read_binding_rule(rule));
    const std::string bytes = read_file(options_.spirv, spirv::kMaxBytes);
    return within(options_.spirv, [&] { return SpirvInterpreter(bytes, rules).lower(like); });
  }

  const ValidationOptions& options_;
  std::optional<Target> target_;
};

}  // namespace

ConformanceRun run_validation(const ValidationOptions& options) {
  if (!options.spirv.empty() && !options.runner.translator.empty())
    reject("give either --translator or --spirv");
  std::optional<KnownFailures> known;
  if (!options.known.empty()) known = load_known_failures(options.known);
  ConformanceRun run{shaders_in(options), {{kValidateTarget}}};
  TargetResults& all = run.targets[0];
  all.results.resize(run.cases.size());
  std::atomic<size_t> next = 0;
  Progress progress("shader", run.cases.size());
  const auto work = [&] {
    ValidationJob job(options);
    try {
      for (size_t i = 0; (i = next++) < run.cases.size();) {
        progress.step();
        const Budget clock(0);
        all.results[i] = job.validate(run.cases[i]);
        all.results[i].seconds = -clock.seconds_left();
      }
    } catch (...) {
      next = run.cases.size();
      throw;
    }
    return job.translator();
  };
  std::vector<std::future<std::string>> jobs(std::min<size_t>(options.jobs, run.cases.size()));
  for (auto& job : jobs) job = std::async(std::launch::async, work);
  for (auto& job : jobs) all.device = job.get();
  for (size_t i = 0; i < run.cases.size(); ++i) {
    CaseResult& result = all.results[i];
    if (known)
      compare_with_known(
          find_known(*known, {fs::weakly_canonical(run.cases[i]), kValidateTarget}, all.device),
          result);
    result.json.update(
        {{"shader", run.cases[i]}, {"translator", all.device}, {"seconds", result.seconds}});
  }
  return run;
}

}  // namespace dxatom::cli
