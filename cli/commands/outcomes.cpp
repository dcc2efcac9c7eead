#include "cli/command.h"
#include "cli/result_table.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

struct OutcomesArgs {
  std::string path;
  CheckOptions judging;
  bool json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add_case(path);
    command.add_json(json);
    command.add_timeout(judging);
    command.add_hlsl(hlsl);
  }
};

Exit outcomes(const OutcomesArgs& args) {
  const Case test_case = load_case(args.path, args.hlsl);
  const LegalResults legal = Judge(test_case, args.judging).outcomes();
  if (args.json) {
    print_json(json_of(legal));
  } else if (!legal.results.empty()) {
    std::vector<ResultRow> rows;
    rows.reserve(legal.results.size());
    for (const LegalResult& result : legal.results)
      rows.push_back({fmt::format("{:>12}  ", result.schedules), result.memory});
    const ResultTable table = tabulate("   schedules  ", rows);
    fmt::print("{}{}{} results in {} schedules\n", table.common, table.differences, rows.size(),
               legal.schedules);
  }
  if (legal.gap.empty()) return kSuccess;
  fmt::print(stderr, "undecided: there may be more results: {}\n", legal.gap);
  return kUndecided;
}

const Registration kOutcomes{"outcomes", "List every legal result of a small case", "case.toml",
                             outcomes};

}  // namespace
}  // namespace dxatom::cli
