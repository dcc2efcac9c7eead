#include <cmath>
#include <csignal>
#include <random>
#include <thread>

#include "cli/campaign_summary.h"
#include "cli/command.h"
#include "fuzz/campaign/worker_pool.h"
#include "model/limits.h"
#include "oracle/budget.h"
#include "oracle/io/case_file.h"
#include "oracle/io/shell.h"
#include "oracle/reach/reach.h"

namespace dxatom::cli {
namespace {

struct FuzzArgs {
  Settings settings{.out = "dxatom-fuzz"};
  std::optional<double> seconds;
  std::optional<uint32_t> batches, seed;
  uint32_t jobs = 1;
  bool fail_on_findings = false, json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add("--seconds", &seconds, "How long to run; 30, unless --batches is given");
    command.add("--batches", &batches, "Programs for each worker to run").range = {1, UINT32_MAX};
    command.add("--out", &settings.out, "The campaign's folder");
    command.add("--seed", &seed, "Makes the first programs the same each time");
    command.add("-j,--jobs", &jobs, "Workers, each with a runner of its own").range = {1, 256};
    command.add("--shader", &settings.shader, "Keep this shader or case, and vary its inputs");
    command.add("--risky", &settings.risky, "Also try what is undefined; a driver may crash");
    command.add("--reduce-lost", &settings.reduces_losses,
                "Reduce cases that lose the device, which takes minutes each");
    command.add("--fail-on-findings", &fail_on_findings, "Exit with 1 if there are any");
    command.add("--target", &settings.target, "API[:DEVICE]");
    command.add_runner(settings.options);
    command.add_allow(settings.allowed);
    command.add_json(json);
    command.add_hlsl(hlsl);
  }
};

volatile std::sig_atomic_t interrupted = 0;

/// Prints progress until the campaign ends. Returns the seconds since the target started.
double wait_for(WorkerPool& workers, const Store& store, const std::string& run, double seconds) {
  constexpr double kProgressSeconds = 3;
  std::optional<Budget> clock;
  double elapsed = 0, reported = 0;
  while (interrupted == 0 && workers.is_running() && elapsed < seconds) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (clock) elapsed = -clock->seconds_left();
    if (clock && elapsed < reported + kProgressSeconds) continue;
    Statistics counts = store.statistics(run);
    if (clock) {
      counts.seconds = reported = elapsed;
      fmt::print(stderr, "{}\n", progress_line(counts, store.causes().size()));
    } else if (!counts.devices.empty()) {
      fmt::print(stderr, "fuzzing {}\n", *counts.devices.begin());
      clock.emplace(0);
    }
  }
  return elapsed;
}

/// The case whose inputs the workers vary. They get a file of ours where it took a compiler or a
/// search to make, so that neither runs again.
std::string seed_case(const FuzzArgs& args, const TemporaryFolder& folder) {
  const std::string& given = args.settings.shader;
  Case test_case = load_case(given, args.hlsl);
  if (!is_case_file(given, read_file(given, limits::kCaseBytes))) {
    reach::Reached found = reach::search(std::move(test_case));
    fmt::print(stderr, "{}", found.report());
    test_case = std::move(found.test_case);
  } else if (!test_case.program.from_hlsl) {
    return given;
  }
  std::string path = folder.path + "/case.toml";
  write_file(path, case_text(test_case));
  return path;
}

Exit fuzz(const FuzzArgs& args) {
  std::random_device entropy;
  Settings settings = args.settings;
  settings.run = fmt::format("{:08x}{:08x}", entropy(), entropy());
  settings.max_batches = args.batches.value_or(0);
  const double limit = args.seconds.value_or(args.batches ? INFINITY : 30);
  // Bad options and damaged records are better met now than in a worker or at the end.
  resolve_target(settings.target, settings.options);
  std::optional<TemporaryFolder> folder;
  if (!settings.shader.empty()) settings.shader = seed_case(args, folder.emplace("dxatom-shader"));
  const Store store(settings.out);
  store.promote_inputs();
  static_cast<void>(store.findings());

  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { interrupted = 1; });
  WorkerPool workers(settings, args.jobs, args.seed.value_or(entropy()));
  const double seconds = wait_for(workers, store, settings.run, limit);
  const int exit = workers.stop();
  store.promote_inputs();
  if (exit == kBadInput || exit == kUndecided || exit == kTargetFault)
    return static_cast<Exit>(exit);
  if (exit != 0)
    throw TargetError(Fault::crashed,
                      fmt::format("a worker ended with code {}; its last input may be in {}", exit,
                                  settings.out));

  Statistics counts = store.statistics(settings.run);
  counts.seconds = seconds;
  summarize(store, counts, args.json);
  if (!store.causes().empty()) return args.fail_on_findings ? kFailure : kSuccess;
  if (counts.cases > 0 || interrupted != 0 || limit < 1) return kSuccess;
  fmt::print(stderr, "undecided: {}\n",
             counts.skipped > 0 ? "the target could run no case"
                                : "the campaign ended before its first batch");
  return kUndecided;
}

const Registration kFuzz{"fuzz", "Fuzz a driver against the model", "--seconds 60 --out campaign",
                         fuzz};

}  // namespace
}  // namespace dxatom::cli
