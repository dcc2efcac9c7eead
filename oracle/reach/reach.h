#pragma once

#include "model/case.h"

/// Looks for inputs on which a shader executes its atomics.
namespace dxatom::reach {

struct Limits {
  uint64_t work =
      100'000'000;  // instructions; unlike time, it gives the same case on every machine
  double seconds = 4;
};

struct Reached {
  Case test_case;
  uint32_t atomics = 0;             // that the shader has
  std::vector<std::string> missed;  // each with its place, its text and what went wrong

  /// For a user: how many were reached, and a line for each that was not.
  [[nodiscard]] std::string report() const;
};

/// A coverage-guided search, as a greybox fuzzer's, over the sizes and contents of the starter
/// case's bindings. An atomic is reached if, with the threads run one after another, one of them
/// executes it for certain, on a valid word, and nothing that it uses or leaves there is undefined.
Reached search(Case starter, const Limits& limits = {});

}  // namespace dxatom::reach
