// What judging large cases costs. Times are ratios within one run.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <atomic>

#include "fuzz/driver/target.h"
#include "oracle/io/results.h"
#include "tests/bench/timing.h"
#include "tests/support/crowd.h"

namespace {

std::atomic<size_t> held = 0;
std::atomic<size_t> peak = 0;

}  // namespace

[[gnu::noinline]] void* operator new(size_t bytes) {
  void* block = std::malloc(bytes);
  if (block == nullptr) throw std::bad_alloc();
  peak = std::max(peak.load(), held += malloc_usable_size(block));
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept {
  held -= malloc_usable_size(block);
  std::free(block);
}

void operator delete(void* block, size_t /*bytes*/) noexcept { operator delete(block); }

namespace dxatom {
namespace {

constexpr uint32_t kThreads = 1U << 20;

double sort_seconds() {
  std::mt19937_64 random(1);
  std::vector<uint64_t> keys(kThreads);
  return least_seconds([&] { std::generate(keys.begin(), keys.end(), random); },
                       [&] { std::sort(keys.begin(), keys.end()); });
}

void check_beside_sort(benchmark::State& state) {
  const dxbc::Opcode opcode = returning_atomics().at(state.range(0));
  const bool lost = state.range(1) != 0;
  state.SetLabel(fmt::format("{}, {}", info(opcode).mnemonic, lost ? "lost update" : "legal"));
  const auto seconds = [&](uint32_t threads) {
    const Crowd crowd({.opcode = opcode, .threads = threads, .loses_an_update = lost});
    const size_t before = peak = held.load();
    const double least = least_seconds([] {},
                                       [&] {
                                         if (check(crowd.test_case, crowd.result).verdict !=
                                             (lost ? Verdict::illegal : Verdict::legal))
                                           state.SkipWithError("wrong verdict");
                                       });
    state.counters["bytes_a_thread"] = static_cast<double>(peak - before) / threads;
    return least;
  };
  for ([[maybe_unused]] auto once : state) {
    const double tenth = seconds(kThreads / 10 / 64 * 64);
    const double whole = seconds(kThreads);
    state.counters["sorts"] = whole / sort_seconds();
    state.counters["tenfold"] = whole / tenth;
  }
}
BENCHMARK(check_beside_sort)
    ->ArgsProduct({benchmark::CreateDenseRange(0, 11, 1), {0, 1}})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

/// The peak heap, with the case and the observation, for each word of a buffer that four threads
/// hardly touch.
void untouched_words(benchmark::State& state) {
  constexpr uint32_t kWords = 100'000'000;
  const size_t before = held;
  const auto bytes_a_word = [&](auto work) {
    peak = held.load();
    work();
    return static_cast<double>(peak - before) / kWords;
  };
  Case test_case = compute_case("dcl_uav_raw u0", "imm_atomic_exch r0.x, u0, l(0), vThreadID.x", 1,
                                4, {Words(1)});
  test_case.bindings[0].data.resize(kWords);
  for ([[maybe_unused]] auto once : state) {
    state.counters["run"] =
        bytes_a_word([&] { write_json(predict(test_case), {}, [](std::string_view) {}); });
    state.counters["check"] = bytes_a_word([&] {
      Observation seen{{test_case.bindings[0].slot}};
      seen[0].data.assign(kWords, 0U);
      if (check(test_case, seen).verdict != Verdict::legal) state.SkipWithError("not legal");
    });
  }
}
BENCHMARK(untouched_words)->Iterations(1)->Unit(benchmark::kSecond);

void run_beside_llvmpipe(benchmark::State& state, const char* shared, const char* body) {
  Case test_case = compute_case(
      fmt::format(
          "dcl_uav_raw u0\ndcl_resource_structured t0, 4\ndcl_input vThreadIDInGroupFlattened\n{}",
          shared),
      fmt::format("ld_structured r0.x, vThreadID.x, l(0), t0.xxxx\n{}", body), kThreads / 256, 256,
      {Words(256)});
  Words input(kThreads);
  std::generate(input.begin(), input.end(), std::mt19937(1));
  test_case.bindings.push_back({{SlotKind::srv, 0}, input});
  setenv("LP_NUM_THREADS", "1", 1);
  Target target("d3d12:llvmpipe");
  // Further dispatches show the driver's own time, without the transfer of the buffers.
  Case repeated = test_case;
  repeated.launches.resize(5, test_case.launches[0]);
  for ([[maybe_unused]] auto once : state) {
    if (check(test_case, target.execute(test_case)).verdict != Verdict::legal)
      state.SkipWithError("not legal");
    const double driver = (least_seconds([] {}, [&] { target.execute(repeated); }) -
                           least_seconds([] {}, [&] { target.execute(test_case); })) /
                          4;
    const double model =
        least_seconds([] {}, [&] { benchmark::DoNotOptimize(predict(test_case)); });
    state.counters["driver_ms"] = 1000 * driver;
    state.counters["ratio"] = model / driver;
  }
}
BENCHMARK_CAPTURE(run_beside_llvmpipe, histogram, "",
                  "and r0.x, r0.x, l(0x3fc)\natomic_iadd u0, r0.x, l(1)")
    ->Iterations(1)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(run_beside_llvmpipe, reduction, "dcl_tgsm_raw g0, 4",
                  "if_z vThreadIDInGroupFlattened.x\nstore_raw g0.x, l(0), "
                  "l(0)\nendif\nsync_g_t\natomic_iadd g0, l(0), r0.x\nsync_g_t\n"
                  "if_z vThreadIDInGroupFlattened.x\nld_raw r0.x, l(0), g0.xxxx\natomic_iadd u0, "
                  "l(0), r0.x\nendif")
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dxatom
