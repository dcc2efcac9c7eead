#pragma once

#include "oracle/smt/refine/trace.h"

namespace dxatom::smt {

/// A register's word, and the time of the last read that it comes from.
struct Datum {
  Word word;
  Term ready;
};

/// The executions of a thread that come to one step together.
struct Path {
  Term guard = kTrue;
  std::vector<Datum> registers;
  Syncs syncs;
  // Since a loop last turned: it branched on an undefined value; it changed memory.
  Term guessed, wrote;
};

/// Takes the steps other than jumps, for one thread.
class Stepper {
 public:
  Stepper(const Compiled& shader, const Inputs& inputs, Trace& trace, uint32_t thread);

  /// `decided` is when the branches that lead here were.
  void take(const Step& step, Path& path, const Term& decided);
  /// One of the values that a word may have.
  Term any_value(const Word& word);

 private:
  [[nodiscard]] Word constant(const Step& step, const Term& index) const;
  [[nodiscard]] Term is_forwarded(const Event& load) const;
  void store_element(const Step& step, Path& path, const Term& ready);
  Datum access(const Step& step, Path& path, const Term& earliest);

  const Compiled& shader_;
  const Inputs& inputs_;
  Trace& trace_;
  uint32_t thread_;
};

}  // namespace dxatom::smt
