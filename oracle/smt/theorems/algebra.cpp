// How the operations relate to themselves and to each other.

#include <fmt/format.h>

#include "oracle/smt/theorems/theorems.h"

namespace dxatom::smt {
namespace {

using enum AtomicOp;

class Algebra {
 public:
  Algebra(const Rules& rules, std::vector<Theorem>& all) : all_(all), apply_{rules.updated} {}

  void identity(AtomicOp atomic, uint32_t unit) {
    add(atomic, "identity", fmt::format("with {:#x} changes nothing", unit),
        [=](const Apply& apply) {
          return Claim{equal(apply(atomic, word("old"), Term(unit)), word("old"))};
        });
  }

  void idempotence(AtomicOp atomic) {
    const bool holds = is_idempotent(atomic);
    add(atomic, holds ? "idempotent" : "not_idempotent",
        holds ? "twice leaves what once does" : "twice can leave what once does not",
        [=](const Apply& apply) {
          const Term once = apply(atomic, word("old"), word("value"), word("compare"));
          const Term same = equal(apply(atomic, once, word("value"), word("compare")), once);
          return Claim{holds ? same : ~same};
        })
        .existential = !holds;
  }

  void monotonicity(AtomicOp atomic, std::string_view way,
                    Term (*precedes)(const Term&, const Term&)) {
    add(atomic, "monotone", fmt::format("never {}, and keeps that order between two words", way),
        [=](const Apply& apply) {
          const Term a = apply(atomic, word("a"), word("value"));
          const Term b = apply(atomic, word("b"), word("value"));
          return Claim{precedes(word("a"), a) &
                       implies(precedes(word("a"), word("b")), precedes(a, b))};
        });
  }

  void signs(AtomicOp with_sign, AtomicOp without, AtomicOp opposite, AtomicOp opposite_without) {
    add(with_sign, "agrees_with_unsigned",
        fmt::format("and {} agree exactly when the sign bits do", name_of(without)),
        [=](const Apply& apply) {
          const Term agree = equal(apply(with_sign, word("old"), word("value")),
                                   apply(without, word("old"), word("value")));
          return Claim{equal(agree, ~negative(word("old") ^ word("value")))};
        });
    add(with_sign, "biased",
        fmt::format("is {} with 0x80000000 added to both and taken off again", name_of(without)),
        [=](const Apply& apply) {
          const Term bias(kSignBit);
          return Claim{equal(apply(with_sign, word("old"), word("value")),
                             apply(without, word("old") + bias, word("value") + bias) - bias)};
        });
    duality(with_sign, opposite);
    duality(without, opposite_without);
  }

  void as_compare_exchange(AtomicOp atomic) {
    add(atomic, "as_compare_exchange",
        "is a compare-exchange from a guess to the guess's update, when that succeeds",
        [=](const Apply& apply) {
          const Term wanted = apply(atomic, word("guess"), word("value"));
          return Claim{equal(apply(cmp_exch, word("old"), wanted, word("guess")),
                             apply(atomic, word("old"), word("value"))),
                       equal(word("old"), word("guess"))};
        });
  }

  void commutation(AtomicOp first, AtomicOp second) {
    const bool holds = commute(first, second);
    add(first,
        fmt::format("{}.{}", holds ? "commutes_with" : "does_not_commute_with", name_of(second)),
        fmt::format("and {} {}", name_of(second),
                    holds ? "leave one word in either order"
                          : "can leave different words in the two orders"),
        [=](const Apply& apply) {
          const auto one = [&](const Term& old) {
            return apply(first, old, word("value1"), word("compare1"));
          };
          const auto two = [&](const Term& old) {
            return apply(second, old, word("value2"), word("compare2"));
          };
          const Term same = equal(one(two(word("old"))), two(one(word("old"))));
          return Claim{holds ? same : ~same};
        })
        .existential = !holds;
  }

 private:
  struct Apply {
    decltype(Rules::updated) updated;

    Term operator()(AtomicOp atomic, const Term& old, const Term& value,
                    const Term& compare = {}) const {
      return updated(atomic, old, compare, value);
    }
  };

  void duality(AtomicOp atomic, AtomicOp opposite) {
    add(atomic, "dual", fmt::format("is {} of the complements, complemented", name_of(opposite)),
        [=](const Apply& apply) {
          return Claim{equal(apply(atomic, word("old"), word("value")),
                             ~apply(opposite, ~word("old"), ~word("value")))};
        });
  }

  Theorem& add(AtomicOp atomic, std::string_view property, std::string_view statement,
               std::function<Claim(const Apply&)> claim) {
    return all_.emplace_back(
        Theorem{fmt::format("{}.{}", name_of(atomic), property),
                fmt::format("{} {}", name_of(atomic), statement),
                [claim = std::move(claim), apply = apply_] { return claim(apply); }});
  }

  std::vector<Theorem>& all_;
  Apply apply_;
};

}  // namespace

void add_algebra_theorems(const Rules& rules, std::vector<Theorem>& all) {
  using In = const Term&;
  Algebra algebra(rules, all);
  for (const AtomicOp atomic : {or_, xor_, iadd, umax}) algebra.identity(atomic, 0);
  for (const AtomicOp atomic : {and_, umin}) algebra.identity(atomic, kAllBits);
  algebra.identity(imax, kSignBit);
  algebra.identity(imin, ~kSignBit);
  algebra.monotonicity(umax, "lowers a word", [](In a, In b) { return at_most(a, b); });
  algebra.monotonicity(umin, "raises a word", [](In a, In b) { return at_most(b, a); });
  algebra.monotonicity(imax, "lowers a signed word", [](In a, In b) { return ~less_signed(b, a); });
  algebra.monotonicity(imin, "raises a signed word", [](In a, In b) { return ~less_signed(a, b); });
  algebra.monotonicity(or_, "clears a bit", [](In a, In b) { return equal(a & b, a); });
  algebra.monotonicity(and_, "sets a bit", [](In a, In b) { return equal(a & b, b); });
  algebra.signs(imax, umax, imin, umin);
  algebra.signs(imin, umin, imax, umax);
  for (size_t i = 0; i < kAtomicOps.size(); ++i) {
    const AtomicOp atomic = kAtomicOps[i];
    algebra.idempotence(atomic);
    if (atomic != cmp_exch) algebra.as_compare_exchange(atomic);
    for (const AtomicOp other : std::span(kAtomicOps).subspan(i))
      algebra.commutation(atomic, other);
  }
}

}  // namespace dxatom::smt
