#include "fuzz/reduce/reducer.h"

#include <unordered_set>

#include "fuzz/reduce/passes.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "oracle/budget.h"
#include "oracle/check/misconduct.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

// A cut may leave a loop without an end, which only a time limit tells from a long one.
constexpr double kLeastPatience = 0.02;
constexpr double kSlowdown = 5;

class Reducer {
 public:
  Reducer(const Reproducer& reproducer, Failure failure, const ReduceOptions& terms)
      : reproducer_(reproducer),
        terms_(terms),
        best_(std::move(failure)),
        tolerated_(misconduct_of(best_.test_case, reproducer.terms.timeout)),
        patience_(kLeastPatience - kSlowdown * clock_.seconds_left()),
        reads_unset_(may_read_unset_temps(*compile(best_.test_case))) {}

  Failure reduced() && {
    const passes::Offer offer = [&](Case candidate) { return take(std::move(candidate)); };
    offer(best_.test_case);
    any_rule_ = terms_.isolates;
    passes::atomics(best_.test_case, offer);
    any_rule_ = false;
    for (size_t before = taken_ - 1; before != taken_ && !terms_.must_stop();) {
      before = taken_;
      for (const auto cut :
           {passes::threads, passes::instructions, passes::operands, passes::instructions,
            passes::declarations, passes::trimmings, passes::words}) {
        cut(best_.test_case, offer);
      }
    }
    settle_blame(best_);
    return std::move(best_);
  }

 private:
  bool is_tolerable(const Case& candidate) const {
    const auto shader = compile(candidate);
    return (reads_unset_ || !may_read_unset_temps(*shader)) &&
           misconduct_of(candidate, patience_, shader).is_within(tolerated_);
  }

  bool take(Case candidate) {
    if (terms_.must_stop()) return false;
    try {
      candidate.program = dxbc::assemble(dxbc::print(candidate.program));
      if (!tried_.insert(std::hash<std::string>()(case_text(candidate))).second ||
          !is_tolerable(candidate))
        return false;
    } catch (const InputError&) {
      return false;
    } catch (const LimitExceeded&) {
      return false;
    }
    std::optional<Failure> again = reproducer_.reproduce(candidate, terms_.runs);
    if (!again || !again->is_similar_to(best_)) return false;
    if (!any_rule_ && again->judgement.rule != best_.judgement.rule) return false;
    best_ = std::move(*again);
    ++taken_;
    return true;
  }

  const Reproducer& reproducer_;
  const ReduceOptions& terms_;
  Failure best_;
  Budget clock_{0};
  Misconduct tolerated_;
  double patience_;
  bool reads_unset_;
  bool any_rule_ = false;
  size_t taken_ = 1;
  std::unordered_set<size_t> tried_;
};

}  // namespace

Failure reduce(const Reproducer& reproducer, Failure failure, const ReduceOptions& terms) {
  return Reducer(reproducer, std::move(failure), terms).reduced();
}

}  // namespace dxatom
