#pragma once

#include "oracle/budget.h"
#include "oracle/check/judge.h"

/// Runs a translator's module with no driver, and holds it to the shader that it came from.
namespace dxatom::translation {

/// Both are lowered for the same bindings, the source with dxbc::Detail::whole.
struct Translation {
  std::shared_ptr<const ir::Module> source, target;
};

struct Run {
  /// What one legal execution of the target leaves. It lacks the words that a sample feeds.
  Observation observed;
  /// Faults that the words need not show, and what kept the run from its end.
  std::vector<Judgement> violations;
};

/// The case needs only its launches and bindings. Throws LimitExceeded.
Run run(const Translation& translation, const Case& test_case, const Budget& budget);

/// The gravest of the judgement of the words and those violations that `allowed` leaves.
Judgement gravest(Judgement of_words, std::span<const Judgement> violations,
                  const Readings& allowed);

}  // namespace dxatom::translation
