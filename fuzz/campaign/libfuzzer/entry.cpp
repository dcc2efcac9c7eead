// dxatom-fuzzer: a stock libFuzzer binary, which takes its target from the environment.

#include <fmt/format.h>
#include <malloc.h>

#include <atomic>
#include <csignal>

#include "fuzz/campaign/libfuzzer/guidance.h"
#include "fuzz/campaign/worker.h"

namespace dxatom {
namespace {

constexpr double kSecondsBetweenSaves = 1;
constexpr uint32_t kSetsToGuide = 64;

std::atomic<int> stopping = 0;
bool mutating = false;  // the corpus has been read
uint64_t batches = 0;
std::optional<Worker> worker;

[[noreturn]] void leave(int code) {
  stopping = 1;
  worker.reset();
  std::fflush(nullptr);
  std::_Exit(code);
}

void try_on_target(const Genome& genome, bool in_campaign) try {
  if (in_campaign) return worker->fuzz(genome);
  if (const std::optional<Failure> failure = worker->test(genome)) crash_on(*failure);
} catch (const LimitExceeded&) {
  ++worker->statistics.undecided;
} catch (const Unsupported&) {
  ++worker->statistics.undecided;
} catch (const InvalidCall& ours) {
  constexpr int kMostShown = 5;
  static int shown = 0;
  if (shown++ < kMostShown) fmt::print("dxatom: {}\n", ours.what());
  ++worker->statistics.undecided;
}

void test(const Genome& genome) {
  static const Settings kSettings = Settings::from_environment();
  const bool in_campaign = !kSettings.out.empty();
  if (!worker) {
    if (in_campaign) std::signal(SIGTERM, [](int) { stopping = 1; });
    worker.emplace(kSettings, [] { return stopping != 0; }).save();
  }
  const Batch sample = generate(genome, worker->generator_options(),
                                genome.family == Family::atomics ? kSetsToGuide : 1);
  const bool is_new = report_coverage(sample, genome.family, worker->statistics.blocks);
  // A resumed campaign has run its corpus on the driver before.
  if (!in_campaign || mutating) {
    worker->schedule.record(genome.family, is_new);
    try_on_target(genome, in_campaign);
    if (++batches == kSettings.max_batches) stopping = 1;
  }
  if (worker->seconds() > worker->statistics.seconds + kSecondsBetweenSaves) {
    worker->save();
    malloc_trim(0);  // a large case leaves the heap in pieces, which the allocator would keep
  }
  if (stopping == 0) return;
  worker->finish();
  leave(0);
}

size_t offer(Genome genome, unsigned seed, std::span<uint8_t> room) {
  mutating = true;
  if (worker) genome.family = worker->schedule.draw(seed);
  return genome.to_bytes(room);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) try {
  test(Genome::from_bytes({bytes, size}));
  return 0;
} catch (const std::exception& error) {
  fmt::print("dxatom: {}\n", message_of(error));
  // The exit codes of dxatom. A fault of ours blames neither the input nor the target.
  leave(dynamic_cast<const TargetError*>(&error) != nullptr ? 4 : leaves_undecided(error) ? 3 : 2);
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* bytes, size_t size, size_t room, unsigned seed) {
  return offer(mutate(Genome::from_bytes({bytes, size}), seed), seed, {bytes, room});
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* a, size_t a_size, const uint8_t* b,
                                            size_t b_size, uint8_t* child, size_t room,
                                            unsigned seed) {
  return offer(crossover(Genome::from_bytes({a, a_size}), Genome::from_bytes({b, b_size}), seed),
               seed, {child, room});
}

}  // namespace dxatom
