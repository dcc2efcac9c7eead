#include "fuzz/campaign/reduce.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "oracle/budget.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

constexpr uint32_t kRuns = 50;

}  // namespace

Exit reduce(const Options& options) {
  const Case test_case = load_case(options.input);
  Target target(options.targets[0], options.target);
  const Bench bench{target, options.terms()};
  const auto lack = target.lacks(test_case);
  const std::optional<Failure> failure = bench.try_out(test_case, kRuns);
  if (!failure) {
    const std::string why = lack.value_or(fmt::format("it did not fail in {} runs", kRuns));
    options.json ? print({{"case", nullptr}, {"message", why}})
                 : fmt::print(stderr, "{}: nothing to reduce: {}\n", options.input, why);
    return kUndecided;
  }
  const uint32_t repeats = failure->fault ? kRuns : bench.count_repeats(*failure, kRuns);
  const Budget budget(options.reduce_seconds);
  const Failure reduced = dxatom::reduce(bench, *failure,
                                         {repeats == kRuns ? 1 : 5 * kRuns / (repeats + 1), false,
                                          [&] { return budget.seconds_left() < 0; }});
  const std::string text =
      case_text(reduced.test_case, reduced.judgement.message + '\n' + target.device());
  if (!options.out.empty()) write_file(options.out, text);
  Json report = json_of(reduced.judgement);
  report.update({{"case", options.out.empty() ? Json() : Json(options.out)}, {"text", text}});
  if (options.json) print(report);
  if (!options.json && options.out.empty()) fmt::print("{}", text);
  fmt::print(stderr, "{} instructions, from {}: {}\n",
             reduced.test_case.program.instructions.size(), test_case.program.instructions.size(),
             grounds(report));
  return kDone;
}

}  // namespace dxatom::cli
