// How far the judge gets on what people write with atomics, and on random programs.

#include <benchmark/benchmark.h>

#include "fuzz/driver/conformance.h"
#include "oracle/io/case_file.h"
#include "oracle/io/files.h"
#include "tests/bench/timing.h"
#include "tests/support/algorithms.h"
#include "tests/support/random_program.h"
#include "tests/support/random_schedule.h"

namespace dxatom {
namespace {

constexpr uint32_t kAlgorithmGroup = 64;
constexpr double kSecondsForAProgram = 3, kSecondsForADiff = 90;

int last_algorithm() { return static_cast<int>(algorithms::all().size()) - 1; }

void algorithm_check(benchmark::State& state) {
  const algorithms::Algorithm& algorithm = algorithms::all().at(state.range(0));
  const auto group = static_cast<uint32_t>(state.range(2));
  const Case test_case = case_of(algorithm, static_cast<uint32_t>(state.range(1)), group);
  std::mt19937 random(1);
  Observation result = random_result(test_case, random, 4 * group);
  std::string label = algorithm.name;
  for ([[maybe_unused]] auto once : state) {
    for (const char* kind : {"right", "corrupted"}) {
      state.counters[kind] = seconds_of(
          [&] { label += fmt::format(" {}", name_of(check(test_case, result).verdict)); });
      algorithm.corrupt(result);
    }
  }
  state.SetLabel(label);
}
BENCHMARK(algorithm_check)
    ->ArgsProduct({benchmark::CreateDenseRange(0, last_algorithm(), 1),
                   {64, 4096},
                   {kAlgorithmGroup}})
    ->Args({&algorithms::named("look_back_scan") - algorithms::all().data(), 4096, 1})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

void algorithm_diff(benchmark::State& state) {
  const algorithms::Algorithm& algorithm = algorithms::all().at(state.range(0));
  const TemporaryFolder folder("dxatom-algorithm");
  ConformanceOptions options{.cases = {folder.path + "/case.toml"}, .targets = {"vulkan:llvmpipe"}};
  options.judging.timeout = kSecondsForADiff;
  // Lavapipe 22.3 loses updates if several waves of a group contend.
  const uint32_t group = algorithm.name == "spin_lock" ? 1 : kAlgorithmGroup;
  write_file(options.cases[0],
             case_text(case_of(algorithm, (1U << 16) - (group == 1 ? 1 : 0), group)));
  std::string label = algorithm.name;
  for ([[maybe_unused]] auto once : state) {
    for (const char* kind : {"right", "faulty"}) {
      state.counters[kind] = seconds_of([&] {
        const CaseResult result = run_conformance(options).targets[0].results[0];
        label += fmt::format(" {}{}", name_of(result.status),
                             result.json["logged"] == true ? " (logged)" : "");
      });
      options.runner.translator =
          fmt::format(DXATOM_BIN_DIR "/dxatom-faulty {} {{in}} {{out}}", algorithm.seeded_fault);
    }
  }
  state.SetLabel(label);
}
BENCHMARK(algorithm_diff)->DenseRange(0, last_algorithm())->Iterations(1)->Unit(benchmark::kSecond);

void random_programs(benchmark::State& state) {
  constexpr uint32_t kPrograms = 600;
  for ([[maybe_unused]] auto once : state) {
    for (uint32_t seed = 0; seed < kPrograms; ++seed) {
      std::mt19937 random(1000 + seed);
      const plain::Program program = plain::large_program(random);
      const Case test_case = case_of(program);
      const Judgement judgement = Judge(test_case, {.timeout = kSecondsForAProgram})
                                      .check(plain::Interpreter(program, random).result());
      state.counters[std::string(name_of(judgement.verdict))] += 1;
    }
  }
}
BENCHMARK(random_programs)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dxatom
