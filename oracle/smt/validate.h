#pragma once

#include "oracle/translation/translation.h"

namespace dxatom::smt {

struct ValidateOptions {
  Readings allowed;
  uint32_t unroll =
      8;  // iterations of a loop whose end depends on the input, where induction fails
  double timeout = 10;
};

struct Validation {
  enum class Verdict : uint8_t { refines, different, undecided };
  enum class Loops : uint8_t { none, induction, unrolled };

  Verdict verdict = Verdict::undecided;
  std::string message;   // why it is undecided
  std::string obstacle;  // the step of the proof that failed, if it came to that
  // What a proof covers.
  Loops loops = Loops::none;
  uint32_t unroll = 0;
  std::optional<uint32_t> threads;  // or any number
  std::vector<std::string> assumptions;
  // A case on which the interpreter has seen the difference.
  std::optional<Case> counterexample;
  Judgement judgement;
};

/// Whether the translation does only what the shader may, for all contents and sizes of its
/// bindings. `like` is a case of the shader, with the bindings that both were lowered for.
Validation validate(const translation::Translation& translation, const Case& like,
                    const ValidateOptions& options);

}  // namespace dxatom::smt
