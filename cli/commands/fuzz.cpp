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
    command.add("--shader", &settings.shader,
                "Vary the inputs and the code of this shader or case, or of those in this folder");
    Option& family = command.add("--family", &settings.family, "Only this family of programs");
    for (const FamilyInfo& each : kFamilies) family.choices.emplace_back(each.name);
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

bool is_case(const std::string& path) {
  return is_case_file(path, read_file(path, limits::kCaseBytes));
}

Case seed_case(const std::string& path, const hlsl::Options& hlsl, const reach::Limits& limits) {
  Case test_case = load_case(path, hlsl);
  if (!is_case(path)) {
    reach::Reached found = reach::search(std::move(test_case), limits);
    fmt::print(stderr, "{}", found.report());
    test_case = std::move(found.test_case);
  }
  const std::vector<Warning> warnings =
      within(path, [&] { return Judge(test_case).advice().warnings; });
  if (!warnings.empty())
    fmt::print(stderr, "{} has faults of its own, which may explain a finding:\n{}", path,
               text_of(warnings));
  return test_case;
}

/// The cases that the workers vary. They get files of ours where it took a compiler or a search to
/// make them, so that neither runs again.
std::string seed_cases(const FuzzArgs& args, const TemporaryFolder& folder) {
  namespace fs = std::filesystem;
  const std::string& given = args.settings.shader;
  if (!fs::is_directory(given)) {
    const Case test_case = seed_case(given, args.hlsl, {});
    if (is_case(given) && !test_case.program.from_hlsl) return given;
    write_file(folder.path + "/case.toml", case_text(test_case));
    return folder.path;
  }
  const std::set<fs::path> files(fs::recursive_directory_iterator(given), {});
  size_t count = 0;
  for (const fs::path& path : files) {
    if (!fs::is_regular_file(path)) continue;
    // A case names its shader, and has better inputs for it than a search would find.
    if (path.extension() != ".toml" && files.contains(fs::path(path).replace_extension(".toml")))
      continue;
    try {
      const Case test_case = seed_case(path, args.hlsl, {.work = 10'000'000});
      write_file(fmt::format("{}/{:06}.toml", folder.path, count++), case_text(test_case));
    } catch (const InputError& error) {
      fmt::print(stderr, "left out: {}\n", error.what());
    }
  }
  if (count == 0) reject("{}: no shader or case is there", given);
  return folder.path;
}

Exit fuzz(const FuzzArgs& args) {
  std::random_device entropy;
  Settings settings = args.settings;
  settings.run = fmt::format("{:08x}{:08x}", entropy(), entropy());
  settings.max_batches = args.batches.value_or(0);
  const double limit = args.seconds.value_or(args.batches ? INFINITY : 30);
  // Bad options and damaged records are better met now than in a worker or at the end.
  resolve_target(settings.target, settings.options);
  static_cast<void>(settings.only_family());
  std::optional<TemporaryFolder> folder;
  if (!settings.shader.empty()) settings.shader = seed_cases(args, folder.emplace("dxatom-shader"));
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
