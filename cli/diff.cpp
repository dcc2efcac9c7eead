#include <nlohmann/json.hpp>

#include <algorithm>
#include <list>
#include <set>

#include "cli/commands.h"
#include "fuzz/targets/target.h"
#include "model/error.h"
#include "oracle/cases/case_file.h"

namespace dxatom::cli {
namespace {

namespace fs = std::filesystem;

std::map<std::string, Case> load_cases(const std::vector<std::string>& inputs) {
  std::map<std::string, Case> cases;
  for (const std::string& input : inputs) {
    if (!fs::is_directory(input)) {
      cases[input] = load_case(input);
      continue;
    }
    for (const auto& entry : fs::recursive_directory_iterator(input)) {
      if (entry.path().extension() == ".toml") cases[entry.path()] = load_case(entry.path());
    }
  }
  if (cases.empty()) reject("{}: no .toml cases are there", inputs[0]);
  return cases;
}

std::pair<Exit, Json> try_case(Target& target, const Case& subject, Readings allowed) {
  if (const auto lack = target.lacks(subject))
    return {kUndecided, {{"verdict", "skipped"}, {"message", *lack}}};
  if (predict(subject).unfinished_line != 0)
    return {kUndecided, {{"verdict", "skipped"}, {"message", explain(Reason::step_limit)}}};
  try {
    const Judgement judgement = dxatom::check(subject, target.execute(subject), allowed);
    return {exit_for(judgement.verdict), json_of(judgement)};
  } catch (const TargetError& error) {
    return {kTargetFault, {{"verdict", "fault"}, {"message", error.what()}}};
  }
}

}  // namespace

Exit diff(const Options& options) {
  const std::map<std::string, Case> cases = load_cases(options.inputs);
  std::list<Target> targets;
  std::string table;
  for (const std::string& name : options.targets) {
    fmt::print(stderr, "{}: {}\n", name,
               targets.emplace_back(name, TargetOptions{options.runner}).device());
    table += fmt::format("{:<15} ", name);
  }
  table += "case\n";
  Json results = Json::array();
  std::string notes;
  std::set<Exit> exits;
  for (const auto& [path, subject] : cases) {
    auto name = options.targets.begin();
    for (Target& target : targets) {
      auto [exit, result] = try_case(target, subject, options.allowed);
      exits.insert(exit);
      table += fmt::format("{:<15} ", result.value("verdict", ""));
      if (exit != kDone) notes += fmt::format("\n{} on {}:\n  {}\n", path, *name, grounds(result));
      result.update({{"case", path}, {"target", *name++}, {"device", target.device()}});
      results.push_back(std::move(result));
    }
    table += path + '\n';
  }
  options.json ? print({{"results", results}}) : fmt::print("{}{}", table, notes);
  for (const Exit worst : {kIllegal, kTargetFault, kUndecided}) {
    if (exits.contains(worst)) return worst;
  }
  return kDone;
}

}  // namespace dxatom::cli
