#pragma once

#include "oracle/budget.h"
#include "oracle/check/symbolic/terms.h"

namespace dxatom::symbolic {

/// What is known of terms, with a trail to take it back.
///
/// Narrowing is HC4 from interval constraint solving: evaluate a term from its leaves up, then push
/// what is wanted of it back down. Each step only removes words that no solution has, so a set that
/// comes out empty proves that there is none. Nothing is kept about a term that may vary, since the
/// next use of it may be another word.
class Facts {
 public:
  Facts(Terms& all, Budget& budget) : terms(all), budget_(budget) {}

  ValueSet operator[](Term term);
  bool is_true(Term truth) { return truth == kTrue || (*this)[truth].is(kAllBits); }
  bool is_false(Term truth) { return truth == kFalse || (*this)[truth].is(0); }
  /// With the range that fast math gives it, if it is a float.
  Value float_value(Term term);

  /// These return false on a contradiction, after which only undo() makes sense.
  [[nodiscard]] bool narrow(Term term, const ValueSet& set);
  [[nodiscard]] bool assume(Term truth) { return narrow(truth, ValueSet(kAllBits)); }
  [[nodiscard]] bool deny(Term truth) { return narrow(truth, ValueSet(0)); }
  /// Like narrow(), but of the variable itself, which also loses the taints that `set` lacks.
  /// Nothing changes if it returns false.
  [[nodiscard]] bool bound(Term variable, const ValueSet& set);
  /// From now on the variable stands for `term`, which must not depend on it.
  void define(Term variable, Term term);
  /// From now on, assuming `guard` assumes `consequence`.
  void imply(Term guard, Term consequence);

  [[nodiscard]] size_t mark() const { return trail_.size(); }
  void undo(size_t mark);
  /// Makes the next narrowing of each term look again at its operands.
  void begin_round() { ++round_; }
  /// How often a set has shrunk, and stayed so.
  [[nodiscard]] size_t progress() const { return progress_; }

  /// What `ask` returns while `guard` is assumed; empty if it cannot be.
  template <class Ask>
  auto under(Term guard, Ask ask) -> std::optional<decltype(ask())> {
    const size_t before = mark();
    auto answer = assume(guard) ? std::optional(ask()) : std::nullopt;
    undo(before);
    return answer;
  }
  ValueSet under_guard(Term guard, Term term) {
    return under(guard, [&] { return (*this)[term]; }).value_or(ValueSet::none());
  }
  bool implies(Term guard, Term truth) {
    return guard == truth || under(guard, [&] { return !deny(truth); }).value_or(true);
  }

  Terms& terms;

 private:
  struct Entry {
    std::optional<ValueSet> known;
    uint32_t round = 0;  // in which `known` was last pushed down
    Term definition = kFalse;
    bool is_defined = false, has_consequences = false;
    ValueSet evaluated;
    uint64_t version = 0;  // of `evaluated`
  };
  struct Change {
    Term term;
    std::optional<ValueSet> known;
    uint32_t round;
    size_t progress;
  };

  Entry& entry_of(Term term);
  ValueSet from_operands(Term term);
  std::array<ValueSet, 3> operands_of(const Node& node);
  ValueSet looked_up(const Node& table);
  bool narrow_operands(Term term, const ValueSet& set);
  bool keep(Term term, const ValueSet& set, bool is_news);
  void note(Term term, const ValueSet& set, bool is_news);

  Budget& budget_;
  std::vector<Entry> entries_;
  std::vector<Change> trail_;
  std::unordered_map<Term, std::vector<Term>> consequences_;
  uint64_t version_ = 1;
  uint32_t round_ = 1, steps_ = 0, depth_ = 0;
  size_t progress_ = 0;
};

}  // namespace dxatom::symbolic
