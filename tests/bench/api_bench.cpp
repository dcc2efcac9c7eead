// How often the installed library judges a small prepared case.

#include <benchmark/benchmark.h>
#include <dxatom/dxatom.h>

#include "tests/support/cases.h"

namespace dxatom {
namespace {

void check_through_the_library(benchmark::State& state) {
  const auto threads = static_cast<uint32_t>(state.range(0));
  const std::string shader =
      dxbc::print(compute_case("dcl_uav_raw u0",
                               "imm_atomic_iadd r0.x, u0, l(0), l(1)\nimad r0.y, vThreadID.x, "
                               "l(4), l(4)\nstore_raw u0.x, r0.y, r0.x",
                               1, threads, {})
                      .program);
  Words words(threads + 1);
  const dxatom_buffer buffer{"u0", words.data(), words.size()};
  dxatom_oracle* oracle = nullptr;
  dxatom_read_shader(shader.data(), shader.size(), &buffer, 1, Extent{1, 1, 1}.data(), nullptr,
                     &oracle, nullptr);
  for (uint32_t i = 0; i <= threads; ++i) words[i] = threads - i;
  for ([[maybe_unused]] auto each : state) {
    if (dxatom_check(oracle, &buffer, 1, nullptr) != DXATOM_OK) state.SkipWithError("not legal");
  }
  state.SetItemsProcessed(state.iterations());
  dxatom_free(oracle);
}
BENCHMARK(check_through_the_library)->ArgName("threads")->Arg(1)->Arg(4)->Arg(16);

}  // namespace
}  // namespace dxatom
