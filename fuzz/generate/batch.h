#pragma once

#include <functional>

#include "fuzz/generate/genome.h"
#include "model/case.h"

namespace dxatom {

inline constexpr std::array kAllStages{Stage::pixel, Stage::vertex, Stage::geometry,
                                       Stage::hull,  Stage::domain, Stage::compute};

/// What an output holds before it is written.
constexpr uint32_t kUnwritten = 0xa5a5a5a5;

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
  bool has_spaces = true, has_partial_views = true, has_descriptor_arrays = true;
  uint32_t threads = 1U << 20;  // of a dispatch or a draw
  /// No address is out of bounds, and no operand outside the range that SPIR-V defines.
  bool stays_in_range = false;
  bool is_brief = false;  // programs have no extra arithmetic
  /// Whether to leave out a statement, given whether its values may be out of range.
  std::function<bool(std::span<const dxbc::Instruction>, bool has_edges)> avoids;
  /// The user's own, for the families `inputs` and `mutations`.
  std::span<const Case> shaders;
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

/// A litmus test, of which a case runs many instances. Word k of instance i is word
/// k * `instances` + i of the same view.
struct Litmus {
  std::string name, scope;
  uint32_t instances = 1;
  Case instance;
  Case fenced;  // the instance with a fence between all accesses, so sequentially consistent
};

/// One shader with many sets of inputs.
struct Batch {
  /// Only the first has the whole program; the others have just its stage.
  std::vector<Case> cases;
  std::vector<AtomicCoverage> coverage;
  std::optional<Litmus> litmus;
  bool has_edges = false;  // an address may be out of bounds, or an operand out of range

  [[nodiscard]] Stage stage() const { return cases[0].program.stage; }
  [[nodiscard]] Case case_at(size_t index) const {
    Case test_case = cases[index];
    test_case.program = cases[0].program;
    return test_case;
  }
};

}  // namespace dxatom
