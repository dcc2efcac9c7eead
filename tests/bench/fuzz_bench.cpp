// How fast a campaign goes, and how soon it finds each seeded fault.

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include <thread>

#include "fuzz/campaign/store.h"
#include "fuzz/campaign/worker_pool.h"
#include "fuzz/driver/target.h"
#include "fuzz/triage/reproducer.h"
#include "oracle/budget.h"
#include "tests/mutants/mutants.h"

namespace dxatom {
namespace {

constexpr double kCampaignSeconds = 20;

/// Runs one worker from an empty corpus until the time is up or `done` says so.
template <class Done>
Statistics campaign(Settings settings, Done done) {
  settings.out =
      std::filesystem::temp_directory_path() / fmt::format("dxatom-benchmark-{}", getpid());
  const Store store(settings.out);
  {
    WorkerPool pool(settings, 1, 1);
    const Budget budget(kCampaignSeconds);
    while (pool.is_running() && !done(store) && budget.seconds_left() > 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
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
    const Statistics statistics = campaign({}, [](const Store&) { return false; });
    state.counters = {
        {"plain_a_second", plain},
        {"cases_ratio", static_cast<double>(statistics.cases) / statistics.seconds / plain},
        {"shaders_ratio", static_cast<double>(statistics.shaders) / statistics.seconds / plain},
        {"undecided",
         static_cast<double>(statistics.undecided) / static_cast<double>(statistics.cases)}};
  }
}
BENCHMARK(campaign_beside_a_compile_for_each_case)->Iterations(1)->Unit(benchmark::kSecond);

bool blames(const Json& finding, std::optional<AtomicOp> operation) {
  return std::ranges::any_of(dxbc::all_opcodes(), [&](const dxbc::OpcodeInfo& each) {
    return each.mnemonic == finding.value("instruction", "") && is_atomic(each.opcode) &&
           (!operation || operation == atomic_of(each.opcode));
  });
}

// The real time is that until a reduced finding blames the right instruction.
void time_to_find(benchmark::State& state) {
  const mutants::Mutant& mutant = mutants::all().at(state.range(0));
  state.SetLabel(std::string(mutant.name));
  setenv("BIN", DXATOM_BIN_DIR, 1);
  for ([[maybe_unused]] auto once : state) {
    bool found = false;
    campaign({"vulkan:llvmpipe",
              {.translator = fmt::format(R"("$BIN/dxatom-faulty" {} {{in}} {{out}})", mutant.name)},
              {.stride_wrap = true}},
             [&](const Store& store) {
               for (const Json& finding : store.findings())
                 found |= blames(finding, mutant.operation);
               return found;
             });
    if (!found) state.SkipWithError("not found");
  }
}
BENCHMARK(time_to_find)
    ->DenseRange(0, static_cast<int>(mutants::all().size()) - 1)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dxatom
