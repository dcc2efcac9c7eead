#include "cli/command.h"
#include "cli/result_table.h"
#include "cli/validation_run.h"
#include "fuzz/driver/junit.h"
#include "model/strings.h"

namespace dxatom::cli {
namespace {

struct ValidateArgs {
  ValidationOptions run;
  std::string junit, out;
  bool json = false;

  void declare(Command& command) {
    command.add("shaders", &run.shaders, "Shaders or cases, or folders of them").required = true;
    command.add_translator(run.runner);
    command.add("--spirv", &run.spirv, "The shader's module, in place of a translator");
    command.add("-j,--jobs", &run.jobs, "Shaders to work on at once").range = {1, 256};
    command.add("--timeout", &run.proving.timeout, "Seconds for each shader; then it is undecided");
    command
        .add("--unroll", &run.proving.unroll,
             "The most iterations of a loop that induction fails on")
        .range = {1, 256};
    command.add("-o,--out", &out, "Save each counterexample in this folder");
    command.add("--junit", &junit, "Also write the results to this file, as JUnit XML");
    command.add("--known", &run.known, "A list of expected failures: only a change fails");
    command.add_allow(run.proving.allowed);
    command.add_json(json);
    command.add_hlsl(run.hlsl);
  }
};

void save_counterexamples(ConformanceRun& run, const std::filesystem::path& folder) {
  std::map<std::string, int> uses;
  std::error_code ignored;  // writing the file says more
  create_directories(folder, ignored);
  for (size_t i = 0; i < run.cases.size(); ++i) {
    CaseResult& result = run.targets[0].results[i];
    if (!result.json.contains("counterexample")) continue;
    const std::string stem = std::filesystem::path(run.cases[i]).stem();
    const int use = ++uses[stem];
    const std::string path = folder / fmt::format("{}{}.counterexample.toml", stem,
                                                  use == 1 ? "" : fmt::format(".{}", use));
    write_file(path, result.json.value("counterexample", ""));
    result.json["saved"] = path;
    result.note += "\nsaved as " + path;
  }
}

void print_validations(const ConformanceRun& run, bool shows_cases) {
  std::map<std::string, size_t> counts;
  for (size_t i = 0; i < run.cases.size(); ++i) {
    const CaseResult& result = run.targets[0].results[i];
    const bool is_listed = result.status == CaseStatus::known || result.status == CaseStatus::fixed;
    const std::string verdict =
        is_listed ? std::string(name_of(result.status)) : result.json.value("verdict", "");
    ++counts[verdict];
    fmt::print("{:<10} {}\n{}", verdict, run.cases[i], indented(result.note));
    if (shows_cases && result.json.contains("counterexample"))
      fmt::print("\n{}", result.json.value("counterexample", ""));
  }
  if (run.cases.size() > 1) fmt::print("\n{}\n", totals_of(counts));
}

Exit validate(const ValidateArgs& args) {
  ConformanceRun run = run_validation(args.run);
  if (!args.out.empty()) save_counterexamples(run, args.out);
  args.json ? print_json(json_of(run))
            : print_validations(run, run.cases.size() == 1 && args.out.empty());
  if (!args.junit.empty()) write_file(args.junit, junit_xml(run));
  return exit_for(run);
}

const Registration kValidate{"validate", "Prove that a translator's SPIR-V does what its DXBC does",
                             "shaders --translator 'vkd3d-compiler -o {out} {in}'", validate};

}  // namespace
}  // namespace dxatom::cli
