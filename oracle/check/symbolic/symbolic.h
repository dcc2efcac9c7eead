#pragma once

#include "oracle/check/races/analysis.h"
#include "oracle/check/schedule/reservations.h"
#include "oracle/check/symbolic/unrolling.h"

/// Reasoning about all executions of a large case at once: each thread is run with variables for
/// what its racing reads return (summarise.h), and rules that hold for any order of the accesses to
/// a word narrow those variables (rules.h). It can refute a result, but never shows that one is
/// legal. Each function throws LimitExceeded.
namespace dxatom::symbolic {

struct Inference {
  std::optional<Judgement> refutation;
  schedule::Reservations reservations;  // otherwise, who is likely to have got which ticket
};

Inference infer(const RaceAnalysis& analysis, const ObservedMemory& observed, Budget& budget,
                const Unrolling& unrolling = {});

/// The words that all executions leave alike.
struct Settled {
  const std::vector<View>& views;
  std::map<Place, std::optional<Word>> written;  // any other word is as it was

  [[nodiscard]] std::optional<Word> at(Place place) const;
};

std::optional<Settled> settled_words(const RaceAnalysis& analysis, Budget& budget);

}  // namespace dxatom::symbolic
