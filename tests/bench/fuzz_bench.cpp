// How fast a campaign goes, and how soon it finds each seeded fault.

#include <benchmark/benchmark.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include <cmath>
#include <thread>

#include "fuzz/campaign/store.h"
#include "fuzz/campaign/worker_pool.h"
#include "fuzz/driver/target.h"
#include "fuzz/triage/reproducer.h"
#include "oracle/budget.h"
#include "oracle/io/case_file.h"
#include "tests/mutants/mutants.h"

namespace dxatom {
namespace {

constexpr double kCampaignSeconds = 20;

/// Runs one worker from an empty corpus until the time is up or `done` says so.
template <class Done>
Statistics campaign(Settings settings, uint32_t seed, Done done) {
  settings.out =
      std::filesystem::temp_directory_path() / fmt::format("dxatom-benchmark-{}", getpid());
  const Store store(settings.out);
  {
    WorkerPool pool(settings, 1, seed);
    const Budget budget(kCampaignSeconds);
    while (pool.is_running() && !done(store) && budget.seconds_left() > 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    if (done(store)) pool.stop(SIGKILL);  // it would go on with the translator's other faults
  }
  Statistics statistics = store.statistics();
  std::filesystem::remove_all(settings.out);
  return statistics;
}

void campaign_beside_a_compile_for_each_case(benchmark::State& state) {
  setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
  for ([[maybe_unused]] auto once : state) {
    Target target("d3d12");
    Genome genome = Genome::from_bytes({});
    uint32_t cases = 0;
    for (const Budget budget(kCampaignSeconds); budget.seconds_left() > 0; ++cases) {
      genome = mutate(genome, cases);
      const Case test_case =
          generate(genome, {.stages = target.hello().features.stages}, 1).cases[0];
      benchmark::DoNotOptimize(Reproducer{target, {}}.reproduce(test_case));
    }
    const double plain = cases / kCampaignSeconds;
    const Statistics statistics = campaign({}, 1, [](const Store&) { return false; });
    state.counters = {
        {"plain_a_second", plain},
        {"cases_ratio", static_cast<double>(statistics.cases) / statistics.seconds / plain},
        {"shaders_ratio", static_cast<double>(statistics.shaders) / statistics.seconds / plain},
        {"undecided",
         static_cast<double>(statistics.undecided) / static_cast<double>(statistics.cases)}};
  }
}
BENCHMARK(campaign_beside_a_compile_for_each_case)->Iterations(1)->Unit(benchmark::kSecond);

void spirv_beside_llvmpipe(benchmark::State& state) {
  setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
  const auto programs_a_second = [](const char* target) {
    const Statistics statistics = campaign({target}, 1, [](const Store&) { return false; });
    return static_cast<double>(statistics.shaders) / statistics.seconds;
  };
  for ([[maybe_unused]] auto once : state) {
    const double driver = programs_a_second("vulkan:llvmpipe");
    state.counters = {{"llvmpipe_a_second", driver},
                      {"ratio", programs_a_second("spirv") / driver}};
  }
}
BENCHMARK(spirv_beside_llvmpipe)->Iterations(1)->Unit(benchmark::kSecond);

bool blames(const Json& finding, const mutants::Mutant& mutant) {
  const bool is_refusal = mutant.special == mutants::Mutant::Special::invalid_spirv;
  return finding["fault"].is_null() != is_refusal &&
         mutant.is_blamed(finding.value("instruction", ""), finding.value("cause", ""));
}

/// Until a finding blames the mutant rightly, with a case that the translator without it passes.
double seconds_to_find(const mutants::Mutant& mutant, uint32_t seed) {
  Target sound("vulkan:llvmpipe", {.translator = "vkd3d-compiler -o {out} {in}"});
  std::set<std::string> seen;
  double seconds = INFINITY;
  const Budget clock(0);
  campaign({"vulkan:llvmpipe",
            {.translator = fmt::format(R"("$BIN/dxatom-faulty" {} {{in}} {{out}})", mutant.name)},
            {.stride_wrap = true}},
           seed, [&](const Store& store) {
             for (const Json& finding : store.findings()) {
               const std::string path = finding["case"];
               if (seen.insert(path).second && blames(finding, mutant) &&
                   !Reproducer{sound, {}}.reproduce(load_case(path)))
                 seconds = std::min(seconds, -clock.seconds_left());
             }
             return std::isfinite(seconds);
           });
  return seconds;
}

// The time is the median of five seeds.
void time_to_find(benchmark::State& state) {
  const mutants::Mutant& mutant = mutants::all().at(state.range(0));
  setenv("BIN", DXATOM_BIN_DIR, 1);
  setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
  for ([[maybe_unused]] auto once : state) {
    std::array<double, 5> seconds{};
    for (uint32_t seed = 0; seed < seconds.size(); ++seed)
      seconds.at(seed) = seconds_to_find(mutant, 1 + seed);
    state.SetLabel(fmt::format("{}: {:.1f}", mutant.name, fmt::join(seconds, ", ")));
    std::ranges::sort(seconds);
    state.SetIterationTime(std::min(seconds[2], 999.0));
  }
}
BENCHMARK(time_to_find)
    ->DenseRange(0, static_cast<int>(mutants::all().size()) - 1)
    ->Iterations(1)
    ->UseManualTime()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dxatom
