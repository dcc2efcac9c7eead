// dxatom-fuzzer: a stock libFuzzer binary, which takes its target from the environment.

#include <fmt/format.h>

#include <csignal>

#include "fuzz/campaign/libfuzzer/guidance.h"
#include "fuzz/campaign/worker.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr double kSecondsBetweenSaves = 1;
constexpr uint32_t kSetsToGuide = 64;

volatile std::sig_atomic_t stopping = 0;
bool mutating = false;  // the corpus has been read
uint64_t batches = 0;
std::optional<Worker> worker;

[[noreturn]] void leave(int code) {
  worker.reset();
  std::fflush(nullptr);
  std::_Exit(code);
}

/// As libFuzzer expects: the first failure that happens again alone is a crash.
void crash_on(const std::vector<Failure>& failures) {
  for (const Failure& failure : failures) {
    if (!worker->reproduce_alone(failure)) continue;
    const Judgement& judgement = failure.judgement;
    fmt::print(stderr, "{}\nDEDUP_TOKEN: {}\n", case_text(failure.test_case, judgement.message),
               judgement.disputed.empty() ? judgement.rule.name : judgement.disputed);
    std::abort();
  }
}

void try_on_target(const Genome& genome, bool in_campaign) try {
  const std::vector<Failure> failures = worker->run(worker->batch_for(genome));
  if (!in_campaign) return crash_on(failures);
  for (const Failure& failure : failures) worker->triage(failure);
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
  report_coverage(worker->batch_for(genome, kSetsToGuide), worker->statistics.blocks);
  // A resumed campaign has run its corpus on the driver before.
  if (!in_campaign || mutating) {
    try_on_target(genome, in_campaign);
    if (++batches == kSettings.max_batches) stopping = 1;
  }
  if (stopping != 0 || worker->seconds() > worker->statistics.seconds + kSecondsBetweenSaves)
    worker->save();
  if (stopping != 0) leave(0);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) try {
  test(Genome::from_bytes({bytes, size}));
  return 0;
} catch (const std::exception& error) {
  fmt::print("dxatom: {}\n", error.what());
  // The exit codes of dxatom. A fault of ours blames neither the input nor the target.
  leave(dynamic_cast<const TargetError*>(&error) != nullptr ? 4 : leaves_undecided(error) ? 3 : 2);
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* bytes, size_t size, size_t room, unsigned seed) {
  mutating = true;
  return mutate(Genome::from_bytes({bytes, size}), seed).to_bytes({bytes, room});
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* a, size_t a_size, const uint8_t* b,
                                            size_t b_size, uint8_t* child, size_t room,
                                            unsigned seed) {
  mutating = true;
  return crossover(Genome::from_bytes({a, a_size}), Genome::from_bytes({b, b_size}), seed)
      .to_bytes({child, room});
}

}  // namespace dxatom
