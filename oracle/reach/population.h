#pragma once

#include "oracle/reach/mutator.h"

namespace dxatom::reach {

/// A candidate, and how it did.
struct Tried {
  Candidate candidate;
  Trial trial;
  std::map<uint32_t, Depth> atomics;  // by line
  uint32_t reached = 0;               // of those
  /// What makes a good case: it ends, reaches atomics, executes them and the stores well, stays in
  /// bounds, and is small.
  std::tuple<bool, uint32_t, uint32_t, uint32_t, bool, int> merit;
  uint32_t promise = 0;  // as a parent, which should get far into the code too
};

/// The corpus of a greybox fuzzer, for one module: each candidate that did something new.
class Population {
 public:
  /// `most_work` is for one trial.
  Population(std::shared_ptr<const ir::Module> module, const Fields& fields, Case starter,
             uint64_t most_work, const Budget& budget);

  /// Returns whether it is the best so far.
  bool consider(Candidate candidate);
  bool finishes(Candidate candidate);
  /// The most promising one half of the time, and otherwise any, the newer the likelier.
  [[nodiscard]] std::shared_ptr<const Tried> parent(Mutator& random) const;

  std::shared_ptr<const Tried> best;
  uint64_t work = 0;  // of all trials

 private:
  Trial try_and_resize(Candidate& candidate);
  void rate(Tried& tried) const;
  bool is_new(const Trial& trial);

  std::shared_ptr<const ir::Module> module_;
  const Fields& fields_;
  Case case_;
  uint64_t most_work_;
  const Budget& budget_;
  std::vector<Trace> seen_;  // in any trial
  std::vector<std::shared_ptr<const Tried>> corpus_;
  std::shared_ptr<const Tried> most_promising_;
};

}  // namespace dxatom::reach
