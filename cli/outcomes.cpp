#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "cli/tables.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {

Exit outcomes(const Options& options) {
  const Case test_case = load_case(options.input);
  const LegalResults legal = Judge(test_case, options.terms()).outcomes();
  if (options.json) {
    print(json_of(legal));
  } else if (!legal.results.empty()) {
    std::vector<const Prediction*> memories;
    memories.reserve(legal.results.size());
    for (const LegalResult& result : legal.results) memories.push_back(&result.memory);
    const Differences differences(memories);
    fmt::print("{}{:>12}  {}\n", differences.common(), "schedules", differences.heading());
    for (const LegalResult& result : legal.results) {
      fmt::print("{:>12}  {}\n", result.schedules, differences.row(result.memory));
    }
    fmt::print("{} results in {} schedules\n", legal.results.size(), legal.schedules);
  }
  if (legal.gap.empty()) return kDone;
  fmt::print(stderr, "undecided: there may be more results: {}\n", legal.gap);
  return kUndecided;
}

}  // namespace dxatom::cli
