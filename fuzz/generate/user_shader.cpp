#include <algorithm>
#include <bit>

#include "fuzz/generate/families.h"
#include "fuzz/generate/random.h"

namespace dxatom {
namespace {

constexpr size_t kWordsInBatch = 1U << 15;

/// Nothing says what a user's words mean, so they are tried as each thing that they might be.
uint32_t random_word(Random& random, uint32_t style, uint32_t original) {
  switch (style % 8) {
    case 0: return original;
    case 1: return random.below(4);
    case 2: return random.below(64);
    case 3: return 4 * random.below(64);
    case 4: return std::bit_cast<uint32_t>(static_cast<float>(random.below(512)) / 64 - 2);
    case 5: return random.word();
    case 6: return random.one_in(8) ? random.word() : original;
    default:  // the last style mixes the others
      return random_word(random, random.below(6), original);
  }
}

}  // namespace

// Each byte of the genome gives the style of one binding, or of one constant. The case's own inputs
// may be the few that get past the shader's guards, so most sets keep most of them.
Batch generate_inputs(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  const Case& test_case = options.shaders[genome.whole_seed() / 256 % options.shaders.size()];
  std::array<uint8_t, Genome::kMaxBytes> bytes{};
  const size_t size = Genome{genome.header, genome.genes}.to_bytes(bytes);
  size_t words = 1;
  for (const Binding& binding : test_case.bindings) words += binding.data.size();
  Random random(genome.seed());
  Batch batch{.has_edges = true};
  batch.cases.resize(
      std::min<size_t>(sets, std::clamp<size_t>(kWordsInBatch / words, 1, 32)),
      {{test_case.program.stage}, test_case.level, test_case.launches, test_case.bindings});
  for (Case& varied : batch.cases) {
    size_t next = 0;
    const uint32_t rarity = 1U << random.below(5);
    const auto next_style = [&] {
      const uint32_t style = bytes.at(next++ % size);
      return random.one_in(rarity) ? style : 0;
    };
    for (Binding& binding : varied.bindings) {
      uint32_t style = 0;
      for (size_t i = 0; i < binding.data.size(); ++i) {
        if (i == 0 || binding.slot.kind == SlotKind::constants) style = next_style();
        binding.data[i] = random_word(random, style, binding.data[i]);
      }
      if (binding.counter) binding.counter = random_word(random, next_style(), *binding.counter);
    }
  }
  batch.cases[0].program = test_case.program;
  return batch;
}

}  // namespace dxatom
