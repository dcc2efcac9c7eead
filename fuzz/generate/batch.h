#pragma once

#include "fuzz/generate/genome.h"
#include "model/case.h"

namespace dxatom {

inline constexpr std::array kAllStages{Stage::pixel, Stage::vertex, Stage::geometry,
                                       Stage::hull,  Stage::domain, Stage::compute};

constexpr bool has_stage(uint32_t stages, Stage stage) {
  return (stages >> static_cast<uint32_t>(stage) & 1) != 0;
}

/// What a campaign may ask of its target.
struct GeneratorOptions {
  uint32_t stages = 0x3f;  // a bit for each Stage
  uint32_t group_threads = 1024;
  bool checks_bounds = true;
  bool sets_any_counter = true;
  /// Also addresses that leave memory undefined, which could bring a conforming driver down.
  bool risky = false;
};

enum class AddressClass : uint8_t { inside, last, just_past, far };

/// The addresses and signs that one atomic has met: a bit for each AddressClass and, within that,
/// for the signs of the word's first value and of the operand.
struct AtomicCoverage {
  dxbc::Opcode opcode;
  Resource resource;
  uint16_t classes = 0;
  uint32_t form = 0;  // stands for its operands, its result and its surroundings
};

/// One shader with many sets of inputs.
struct Batch {
  /// Only the first has the whole program; the others have just its stage.
  std::vector<Case> cases;
  std::vector<AtomicCoverage> coverage;

  [[nodiscard]] Stage stage() const { return cases[0].program.stage; }
  [[nodiscard]] Case case_at(size_t index) const {
    Case test_case = cases[index];
    test_case.program = cases[0].program;
    return test_case;
  }
};

/// The most sets of inputs that a batch has.
constexpr uint32_t kMaxSets = 320;

/// A valid, terminating program, with at most `sets` sets of inputs.
Batch generate(const Genome& genome, const GeneratorOptions& options, uint32_t sets = kMaxSets);

/// The case's own shader, with other contents in its bindings.
Batch vary_inputs(const Case& test_case, const Genome& genome, uint32_t sets = kMaxSets);

}  // namespace dxatom
