#include "cli/command.h"
#include "fuzz/driver/target.h"
#include "fuzz/reduce/reducer.h"
#include "oracle/budget.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

struct ReduceArgs {
  std::string path, out, target = kDefaultTarget;
  double seconds = 120;
  TargetOptions runner;
  CheckOptions judging;
  bool json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add_case(path);
    command.add("-o,--out", &out, "The case to write, in place of standard output");
    command.add("--seconds", &seconds, "When to stop with what it has");
    command.add("--target", &target, "API[:DEVICE]");
    command.add_runner(runner);
    command.add_allow(judging.allowed);
    command.add_json(json);
    command.add_timeout(judging);
    command.add_hlsl(hlsl);
  }
};

Exit reduce(const ReduceArgs& args) {
  constexpr uint32_t kRuns = 50;
  const Case test_case = load_case(args.path, args.hlsl);
  std::optional<Budget> budget;
  const auto is_late = [&] { return budget && budget->seconds_left() < 0; };
  Target target(args.target, args.runner, {is_late});
  const Reproducer reproducer{target, args.judging};
  const std::optional<Failure> failure = reproducer.reproduce(test_case, kRuns);
  if (!failure) {
    const std::string why = target.unmet_requirement(test_case).value_or(
        fmt::format("it did not fail in {} runs", kRuns));
    args.json ? print_json({{"case", nullptr}, {"message", why}})
              : fmt::print(stderr, "{}: nothing to reduce: {}\n", args.path, why);
    return kUndecided;
  }
  const uint32_t repeats = failure->fault ? kRuns : reproducer.count_failures(*failure, kRuns);
  budget.emplace(args.seconds);
  const Failure reduced =
      dxatom::reduce(reproducer, *failure, {runs_to_reproduce(repeats, kRuns), false, is_late})
          .failure;
  const std::string text =
      case_text(reduced.test_case, reduced.judgement.message + '\n' + target.device());
  if (!args.out.empty()) write_file(args.out, text);
  Json report = json_of(reduced.judgement);
  report.update({{"case", args.out.empty() ? Json() : Json(args.out)}, {"text", text}});
  args.json ? print_json(report) : fmt::print("{}", args.out.empty() ? text : "");
  fmt::print(stderr, "{} instructions, from {}: {}\n",
             reduced.test_case.program.instructions.size(), test_case.program.instructions.size(),
             diagnostic_of(report));
  return kSuccess;
}

const Registration kReduce{"reduce", "Shrink a case that a driver fails", "case.toml -o small.toml",
                           reduce};

}  // namespace
}  // namespace dxatom::cli
