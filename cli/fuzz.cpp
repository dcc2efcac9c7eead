#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <random>
#include <thread>

#include "cli/commands.h"
#include "fuzz/campaign/crew.h"
#include "fuzz/campaign/page.h"
#include "fuzz/targets/fault.h"
#include "oracle/budget.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

constexpr double kProgressSeconds = 3;

volatile std::sig_atomic_t interrupted = 0;

Json counts_of(const Tally& tally) {
  return {{"seconds", tally.seconds},     {"shaders", tally.shaders},
          {"cases", tally.cases},         {"atomics", tally.atomics},
          {"undecided", tally.undecided}, {"disagreements", tally.disagreements}};
}

std::string progress(const Tally& tally, size_t findings) {
  return fmt::format("{:.0f} s: {} shaders, {} cases, {} atomics, {} undecided, {} findings",
                     tally.seconds, tally.shaders, tally.cases, tally.atomics, tally.undecided,
                     findings);
}

/// Writes the page, and reports `work` with all the findings and coverage of the folder.
Exit summarize(const Store& store, const Tally& work, const Options& options) {
  const Tally total = store.tally();
  const Json findings = store.findings();
  const Coverage coverage = coverage_of(total);
  const std::string page = store.root() / "report.html";
  write_file(page, page_of(total, findings));
  if (options.json) {
    Json report{{"device", fmt::to_string(fmt::join(work.devices, "; "))}};
    report.update(counts_of(work));
    report.update({{"total", counts_of(total)},
                   {"coverage",
                    {{"reached", coverage.reached},
                     {"holes", coverage.holes},
                     {"blocks", total.blocks.size()}}},
                   {"page", page},
                   {"findings", findings}});
    print(report);
  } else {
    for (const Json& finding : findings)
      fmt::print("{}\n  {}\n", finding.value("case", ""), grounds(finding));
    fmt::print("{}\n", progress(work, findings.size()));
    if (coverage.reached > 0)
      fmt::print("{} of {} combinations of opcode, memory and stage; ", coverage.reached,
                 coverage.reached + coverage.holes.size());
    fmt::print("see {}\n", page);
  }
  return options.fail_on_findings && !findings.empty() ? kIllegal : kDone;
}

/// Waits for the time to pass, counted from when the target has started.
double watch(Crew& crew, const Store& store, const std::string& run, double seconds) {
  std::optional<Budget> clock;
  double reported = 0;
  while (interrupted == 0 && crew.is_working() && (!clock || clock->seconds_left() > 0)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (clock && seconds - clock->seconds_left() < reported + kProgressSeconds) continue;
    Tally tally = store.tally(run);
    if (clock) {
      tally.seconds = reported = seconds - clock->seconds_left();
      fmt::print(stderr, "{}\n", progress(tally, store.causes().size()));
    } else if (!tally.devices.empty()) {
      fmt::print(stderr, "fuzzing {}\n", *tally.devices.begin());
      clock.emplace(seconds);
    }
  }
  return clock ? seconds - clock->seconds_left() : 0;
}

}  // namespace

Exit fuzz(const Options& options) {
  std::random_device entropy;
  const Settings settings{options.targets[0],
                          options.target,
                          options.allowed,
                          options.risky,
                          options.input,
                          options.out.empty() ? "dxatom-fuzz" : options.out,
                          fmt::format("{:08x}{:08x}", entropy(), entropy())};
  route_to(settings.target, settings.options);
  if (!settings.shader.empty()) load_case(settings.shader);
  const Store store(settings.out);
  store.promote_inputs();
  static_cast<void>(store.findings());  // a damaged record is better met now than at the end

  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { interrupted = 1; });
  Crew crew(settings, options.jobs, options.seed.value_or(entropy()));
  const double seconds = watch(crew, store, settings.run, options.seconds);
  const int exit = crew.stop();
  store.promote_inputs();
  if (exit == kBadInput || exit == kTargetFault) return static_cast<Exit>(exit);
  if (exit != 0)
    throw TargetError(Fault::crashed,
                      fmt::format("a worker ended with code {}; its last input may be in {}", exit,
                                  settings.out));

  Tally work = store.tally(settings.run);
  work.seconds = seconds;
  const Exit verdict = summarize(store, work, options);
  if (work.cases > 0 || interrupted != 0 || !store.causes().empty() || options.seconds < 1)
    return verdict;
  fmt::print(stderr, "undecided: the target could run no case\n");
  return kUndecided;
}

Exit merge(const Options& options) {
  const Store store(options.out);
  for (const std::string& other : options.inputs) store.merge(other);
  return summarize(store, store.tally(), options);
}

}  // namespace dxatom::cli
