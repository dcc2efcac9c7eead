#pragma once

#include "oracle/check/races/analysis.h"
#include "oracle/check/schedule/machine.h"

namespace dxatom::schedule {

/// Holds the memory that an execution leaves against the observation.
///
/// If no instruction reads a view, a store to it may come late: after everything else in its
/// launch. Its thread must not store to that word again, and no sync may put it before an access to
/// a word of a u# that several threads come to. Whatever the axioms then put after it concerns one
/// thread alone, so they have no new cycle and the execution stays legal.
class Ending {
 public:
  Ending(const RaceAnalysis& analysis, const ObservedMemory& observed, Budget& budget);

  /// Whether the observation holds the word to one value, which not every execution leaves.
  [[nodiscard]] std::optional<Word> wanted_at(Place place) const;
  /// Those that end wrong, even if the right stores come late. An append view has only its counter.
  [[nodiscard]] std::vector<Place> wrong_words(const Machine& machine) const;
  [[nodiscard]] Judgement judge(const Machine& machine, bool wants_order) const;

 private:
  using LateStores = std::map<Place, const Step*>;

  [[nodiscard]] LateStores late_stores(const Machine& machine) const;
  [[nodiscard]] Outcome outcome_of(const Machine& machine, const LateStores& late) const;

  const RaceAnalysis& analysis_;
  const BoundModule& bound_;
  const ObservedMemory& observed_;
  Budget& budget_;
  std::vector<bool> keeps_order_;  // by view: no store to it comes late
  std::map<Place, Word> wanted_;
};

}  // namespace dxatom::schedule
