#include "fuzz/campaign/libfuzzer/guidance.h"

#include <bitset>

#include "fuzz/triage/reproducer.h"
#include "fuzz/triage/traits.h"

namespace dxatom {
namespace {

constexpr size_t kBlocks = 1U << 14;
constexpr size_t kFeatures = 1U << 15;
constexpr double kSecondsToTrace = 0.5;
constexpr uint64_t kMostTracedThreads = 1024;

// libFuzzer reads this section as coverage, and clears it before each input.
struct alignas(8) Counters {
  std::array<uint8_t, kBlocks> blocks;
  std::array<uint8_t, kFeatures> features;
};
[[gnu::section("__libfuzzer_extra_counters"), gnu::used]] Counters counters;

thread_local bool tracing = false;
std::bitset<kFeatures> reached;

void reach(std::initializer_list<size_t> feature) {
  uint64_t hash = 0;
  for (const size_t part : feature) hash = (hash + part + 1) * 0x9e3779b97f4a7c15;
  const size_t index = hash >> 32 & (kFeatures - 1);
  counters.features.at(index) = 1;
  reached.set(index);
}

void reach_traits(const Batch& batch, Family family) {
  const Case& first = batch.cases[0];
  const std::vector<Traits> traits = traits_of(first);
  const std::hash<std::string> hash;
  for (size_t at = 0; at < traits.size(); ++at) {
    const dxbc::Instruction& each = first.program.instructions[at];
    const size_t kind =
        each.opcode == dxbc::Opcode::sync ? each.controls : static_cast<size_t>(each.opcode);
    for (const std::string& trait : traits[at])
      reach({static_cast<size_t>(family), kind, hash(trait)});
  }
  if (batch.litmus) reach({hash(batch.litmus->name)});
}

}  // namespace

bool report_coverage(const Batch& batch, Family family, std::set<uint32_t>& blocks) {
  const size_t before = reached.count() + blocks.size();
  if (family != Family::atomics) reach_traits(batch, family);
  const auto stage = static_cast<size_t>(batch.stage());
  for (const AtomicCoverage& covered : batch.coverage) {
    const auto opcode = static_cast<size_t>(covered.opcode);
    const auto layout = static_cast<size_t>(covered.resource.layout);
    for (size_t bit = 0; bit < 16; ++bit) {
      if ((covered.classes >> bit & 1) != 0)
        reach({opcode, layout, covered.resource.is_shared(), stage, bit});
    }
    reach({opcode, covered.form >> 6});
    reach({opcode, stage, covered.form % 64});
  }
  tracing = true;
  if (threads_of(batch.cases[0]) <= kMostTracedThreads)
    static_cast<void>(Judge(batch.cases[0], {.timeout = kSecondsToTrace}));
  tracing = false;
  for (uint32_t block = 0; block < kBlocks; ++block) {
    if (counters.blocks.at(block) != 0) blocks.insert(block);
  }
  return reached.count() + blocks.size() > before;
}

// This program links the traced build of the interpreter, which calls this in each block. It is the
// one kind of coverage that g++ has too, and libFuzzer's own function of that name refuses it.
extern "C" void __wrap___sanitizer_cov_trace_pc() {
  if (!tracing) return;
  const uintptr_t offset = reinterpret_cast<uintptr_t>(__builtin_return_address(0)) -
                           reinterpret_cast<uintptr_t>(&report_coverage);
  counters.blocks[offset / 5 % kBlocks] = 1;  // a call takes at least five bytes
}

}  // namespace dxatom
