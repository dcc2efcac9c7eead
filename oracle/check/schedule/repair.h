#pragma once

#include <random>

#include "oracle/check/schedule/ending.h"
#include "oracle/check/schedule/plan.h"

namespace dxatom::schedule {

/// Local search over plans, focused as WalkSAT is: it picks a word that ends wrong, and moves an
/// access that the word depends on.
class Repair {
 public:
  Repair(const BoundModule& bound, const Ending& ending, const std::vector<bool>& is_contended,
         std::mt19937& random)
      : bound_(bound), ending_(ending), is_contended_(is_contended), random_(random) {}

  /// Goes on from this whole execution, unless it is further from the observation than the last.
  void offer(const Machine& machine, std::vector<Place> wrong);
  [[nodiscard]] bool has_a_start() const { return !plan_.empty(); }
  /// The plan of that execution, with one change.
  Plan next();

 private:
  using Index = uint32_t;  // into `accesses_`, and into the plan

  struct Write {
    Step step;
    Index turn;  // its own, or the next
  };

  // The changes. Those that return false do not apply.
  bool fetch_record(Plan& plan, Place place, Word seen, std::optional<Index> read);
  bool reread(Plan& plan, const Write& write, Word seen, Index read);
  bool write_last(Plan& plan, const Write& last, Word seen);
  void shake(Plan& plan, Place place);

  [[nodiscard]] uint64_t distance_of(const Machine& machine, std::span<const Place> wrong) const;
  void move(Plan& plan, Index from, Index to);
  void exchange(Plan& plan, Index a, Index b);
  std::optional<Index> source_of(const Write& write);
  template <class Test>
  std::optional<Index> any(Test test);
  [[nodiscard]] Index end() const { return static_cast<Index>(plan_.size()); }
  Index anywhere() { return one_in(2) ? below(end()) : one_in(2) ? 0 : end(); }
  uint32_t below(size_t n) { return static_cast<uint32_t>(random_() % n); }
  bool one_in(uint32_t n) { return below(n) == 0; }

  const BoundModule& bound_;
  const Ending& ending_;
  const std::vector<bool>& is_contended_;
  std::mt19937& random_;
  Plan plan_;
  std::vector<Step> accesses_;  // the contended ones
  std::vector<Write> writes_;
  std::vector<Place> wrong_;
  uint64_t distance_ = 0;
};

}  // namespace dxatom::schedule
