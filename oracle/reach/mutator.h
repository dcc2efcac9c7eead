#pragma once

#include <random>

#include "oracle/reach/candidate.h"
#include "oracle/reach/trial.h"

namespace dxatom::reach {

/// Makes candidates. It is seeded, so a shader always gets the same ones.
class Mutator {
 public:
  Mutator(const ir::Module& module, const Fields& fields) : module_(module), fields_(fields) {}

  /// The zeroed candidate with plausible values for every field: counts that let threads past a
  /// guard, indices that are small, and floats near 1. There are kPresets of these.
  Candidate preset(Candidate zeroed, uint32_t number);
  static constexpr uint32_t kPresets = 24;

  /// Changes fields that feed something which the trial of `parent` left undone.
  Candidate mutate(Candidate parent, const Trial& trial);

  uint32_t below(size_t count) { return static_cast<uint32_t>(random_() % count); }

 private:
  template <class List>
  auto pick(const List& list) {
    return list[below(std::size(list))];
  }

  [[nodiscard]] std::vector<ir::Label> frontier(const Trial& trial) const;
  Word any_value(bool is_float);
  Fill any_fill(const Field& field);
  bool solve_comparison(Candidate& candidate, const Trial& trial, ir::Label goal);
  void set_identity(Candidate& candidate, const Field& member);

  const ir::Module& module_;
  const Fields& fields_;
  std::mt19937 random_{1};
};

}  // namespace dxatom::reach
