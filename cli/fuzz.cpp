#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <csignal>

#include "cli/commands.h"
#include "fuzz/campaign/campaign.h"
#include "fuzz/campaign/engine.h"

namespace dxatom::cli {
namespace {

constexpr double kProgressSeconds = 3;

volatile std::sig_atomic_t interrupted = 0;

Exit summarize(const Campaign& campaign, const Options& options) {
  const Json report = campaign.report();
  if (options.json) {
    print(report);
  } else {
    for (const Json& finding : report["findings"])
      fmt::print("{}\n  {}\n", finding.value("case", ""), grounds(finding));
    fmt::print("{}\n", campaign.progress());
    if (!report["findings"].empty()) fmt::print("Replay a finding with: dxatom diff FILE\n");
  }
  if (report["cases"] == 0) throw TargetError(Fault::refused, "the target ran no case");
  return options.fail_on_findings && !report["findings"].empty() ? kIllegal : kDone;
}

}  // namespace

Exit fuzz(const Options& options) {
  const std::filesystem::path out = options.out.empty() ? "dxatom-fuzz" : options.out;
  std::optional<Target> target(std::in_place, options.targets[0], options.target);
  Campaign campaign(*target, out, options.allowed);
  fmt::print(stderr, "fuzzing {}\n", target->device());
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { interrupted = 1; });

  double reported = 0;
  run_engine(out / "corpus", options.seed, [&](const Batch& batch) {
    bool goes_on = false;
    const Exit exit = guarded([&] {
      campaign.judge(batch);
      goes_on = interrupted == 0 && campaign.seconds() < options.seconds;
      return goes_on ? kDone : summarize(campaign, options);
    });
    if (!goes_on) {
      target.reset();
      std::fflush(stdout);
      std::_Exit(exit);
    }
    if (campaign.seconds() < reported + kProgressSeconds) return;
    reported = campaign.seconds();
    fmt::print(stderr, "{}\n", campaign.progress());
  });
}

}  // namespace dxatom::cli
