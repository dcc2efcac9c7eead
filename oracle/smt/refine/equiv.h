#pragma once

#include "oracle/check/judge.h"

namespace dxatom::smt {

struct EquivOptions {
  Extent groups{1, 1, 1};
  uint32_t unroll = 8;  // iterations of a loop whose end depends on the input
  double timeout = 60;
  bool refines = false;      // ask only whether B may replace A
  bool is_anywhere = false;  // the first group's ID is unknown, so a difference has no case
};

/// Inputs on which one shader has a result that the other does not allow.
struct Counterexample {
  Case test_case;  // with the shader that has the result
  bool from_b = true;
  Observation result;
  std::string refusal;  // the judge's grounds against that result for the other shader
};

struct Equivalence {
  enum class Verdict : uint8_t { equivalent, refines, different, undecided };

  enum class Obstacle : uint8_t { limit, unsupported, internal_error };

  Verdict verdict = Verdict::undecided;
  Obstacle obstacle = Obstacle::limit;  // why it is undecided
  std::string message;
  bool unroll_suffices = false;
  bool any_threads = false;              // it was proved thread by thread, so for every dispatch
  uint32_t threads = 0;                  // of the shader that has more
  std::vector<std::string> assumptions;  // about the bindings, on which a proof rests
  std::vector<std::string> warnings;     // why a proof may say less than it seems to
  std::optional<Counterexample> counterexample;
};

/// Compares two compute shaders for all memory contents, view sizes, formats, constants and legal
/// executions. Throws InputError if one is invalid or their bindings differ.
Equivalence equiv(const dxbc::Program& a, const dxbc::Program& b, const EquivOptions& options);

}  // namespace dxatom::smt
