#include "cli/command.h"
#include "cli/result_table.h"
#include "fuzz/driver/junit.h"
#include "model/error.h"
#include "model/strings.h"

namespace dxatom::cli {
namespace {

struct DiffArgs {
  ConformanceOptions run{.targets = {kDefaultTarget}};
  std::string junit;
  bool json = false;

  void declare(Command& command) {
    command.add("cases", &run.cases, "Case files, or folders of them").required = true;
    command.add("--target", &run.targets, "API[:DEVICE]; may be repeated");
    command.add("--repeat", &run.repeat, "Runs of each case, for a histogram").range = {1, 1 << 24};
    command.add("--log", &run.log,
                "Make shaders log their reads at once, and not only after an undecided run");
    command.add("--no-log", &run.no_log, "Do not run an undecided case again with that log");
    command.add("--junit", &junit, "Also write the results to this file, as JUnit XML");
    command.add("--known", &run.known, "A list of expected failures: only a change fails");
    command.add("--save", &run.save, "Keep each observation in this folder, as check reads it");
    command.add("--risky", &run.risky,
                "On a GPU, also run a folder's cases that may bring it down");
    command.add_runner(run.runner);
    command.add_json(json);
    command.add_timeout(run.judging);
    command.add_allow(run.judging.allowed);
    command.add_hlsl(run.hlsl);
  }
};

std::string histogram_text(const Histogram& histogram) {
  constexpr size_t kMostRows = 40;
  std::vector<ResultRow> rows;
  for (const auto& [count, verdict, memory] : histogram.bins) {
    if (rows.size() < kMostRows)
      rows.push_back({fmt::format("  {:>8}  {:<9}", count, name_of(verdict)), memory});
  }
  const size_t hidden = histogram.bins.size() - rows.size();
  return fmt::format("results: {} seen{}\n{}{}", histogram.seen.size(),
                     histogram.allowed ? fmt::format(", {} allowed", *histogram.allowed) : "",
                     tabulate("      runs  verdict  ", rows).differences,
                     hidden == 0 ? "" : fmt::format("  and {} more\n", hidden));
}

void print_report(const ConformanceRun& run) {
  const auto print_cell = [](std::string_view text, const TargetResults& column) {
    fmt::print("{:<{}}", text, std::max(column.name.size(), sizeof "undecided") + 2);
  };
  for (const TargetResults& target : run.targets) print_cell(target.name, target);
  size_t width = 0;
  for (const std::string& path : run.cases) width = std::max(width, path.size());
  fmt::print("{:<{}}  words judged\n", "case", width);
  std::string notes;
  std::map<std::string, size_t> counts;
  for (size_t row = 0; row < run.cases.size(); ++row) {
    std::string judged;
    for (const TargetResults& target : run.targets) {
      const CaseResult& result = target.results[row];
      judged +=
          (judged.empty() ? "" : ", ") + (result.judged ? std::to_string(*result.judged) : "-");
      const std::string heading = fmt::format("\n{} on {}:", run.cases[row], target.name);
      if (!result.note.empty()) notes += heading + '\n' + indented(result.note);
      if (result.histogram) notes += heading + ' ' + histogram_text(*result.histogram);
      print_cell(name_of(result.status), target);
      ++counts[std::string(name_of(result.status))];
    }
    fmt::print("{:<{}}  {}\n", run.cases[row], width, judged);
  }
  fmt::print("{}\n{}\n", notes, totals_of(counts));
}

Exit diff(const DiffArgs& args) {
  if (args.run.log && args.run.no_log) reject("--log and --no-log exclude each other");
  const ConformanceRun run = run_conformance(args.run);
  args.json ? print_json(json_of(run)) : print_report(run);
  if (!args.junit.empty()) write_file(args.junit, junit_xml(run));
  return exit_for(run);
}

const Registration kDiff{"diff", "Run cases on drivers and judge the results",
                         "corpus --target d3d12", diff};

}  // namespace
}  // namespace dxatom::cli
