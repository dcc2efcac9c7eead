// Whatever the open bits of the operands really are, the bits that a result calls defined are
// right.

#include <fmt/format.h>

#include "model/domain/known_bits.h"
#include "model/dxbc/lower/integer.h"
#include "oracle/smt/theorems/theorems.h"

namespace dxatom::smt {
namespace {

using In = const Term&;

// All that the known bits of products and quotients rest on. Each is a theorem of its own, in the
// encoding that suits it, and is then assumed of the opaque functions.

Term distributes(In a, In b, In c) {
  return equal((a + b) * c, a * c + b * c) & equal(a * c, c * a);
}

Term keeps_low_zeros(In a, In a_bound, In b, In b_bound) {
  const Term bound = a_bound * b_bound;
  return equal(((a & a_bound) * (b & b_bound)) & ~(bound | (kFalse - bound)), kFalse);
}

Term grows(In a, In a_bound, In b, In b_bound) {
  const Term high = multiply_high(a_bound, b_bound);
  return implies(at_most(a, a_bound) & at_most(b, b_bound),
                 at_most(multiply_high(a, b), high) &
                     implies(equal(high, kFalse), at_most(a * b, a_bound * b_bound)));
}

Term has_greater_product() {
  const auto times = [](const char* x, const char* y) {
    return Integer::unsigned_value(word(x)) * Integer::unsigned_value(word(y));
  };
  return implies(at_most(word("a"), word("b")) & at_most(word("c"), word("d")),
                 ~less(times("b", "d"), times("a", "c")));
}

Term shrinks(In a, In divisor) {
  return implies(nonzero(divisor),
                 at_most(quotient(a, divisor), a) & less_unsigned(modulo(a, divisor), divisor));
}

struct Sources {
  Sources() {
    for (size_t i = 0; i < actual.size(); ++i) {
      actual[i] = word(fmt::format("{}", "abcd"[i]));
      known_bits[i] = {actual[i], word(fmt::format("open_{}", "abcd"[i]))};
    }
  }

  [[nodiscard]] Term facts_of_products() const {
    const auto& [a, b, c, d] = known_bits;
    const Term a_rest = actual[0] & a.open;
    const Term b_rest = actual[1] & b.open;
    return distributes(a.bits, a_rest, actual[1]) & distributes(b.bits, b_rest, a.bits) &
           keeps_low_zeros(a_rest, a.open, actual[1], b.highest()) &
           keeps_low_zeros(b_rest, b.open, a.bits, a.highest()) &
           grows(actual[0], a.highest(), actual[1], b.highest()) &
           grows(a.bits, a.highest(), b.bits, b.highest());
  }

  std::array<Term, 4> actual;
  std::array<KnownBits<Term>, 4> known_bits;
};

Term covers(const KnownBits<Term>& known_bits, In actual) {
  return equal(actual & ~known_bits.open, known_bits.bits);
}

/// And that the lowered code guards every partial operation: only msad may ever be undefined.
Term is_sound(dxbc::Opcode opcode, bool second, const Sources& in) {
  Term undefined;
  const Term actual = run_lowered(opcode, second, in.actual, [&](IntOp op, const auto& operands) {
    undefined = undefined | is_undefined(op, operands);
    return compute(op, operands);
  });
  const KnownBits<Term> known = run_lowered(opcode, second, in.known_bits, evaluate<Term>);
  return covers(known, actual) &
         implies(undefined, opcode == dxbc::Opcode::msad ? equal(known.open, kTrue) : kFalse);
}

Claim soundness_of(dxbc::Opcode opcode, bool second, bool multiplies) {
  Sources in;
  const Term holds = is_sound(opcode, second, in);
  if (multiplies) return {holds, in.facts_of_products()};
  if (opcode == dxbc::Opcode::udiv)
    return {holds, shrinks(in.actual[0], max_unsigned(in.actual[1], Term(1U)))};
  if (opcode != dxbc::Opcode::msad) return {holds};
  // Stated apart, the case of defined bytes has one sum on both sides, not two to prove equal.
  const Term has_open_bytes = nonzero(in.known_bits[0].open | in.known_bits[1].open);
  for (const size_t i : {0, 1}) in.known_bits[i] = {in.actual[i], kFalse};
  return {implies(has_open_bytes, holds) & is_sound(opcode, second, in)};
}

void add_instruction(const dxbc::OpcodeInfo& opcode, bool second, std::vector<Theorem>& all) {
  using enum dxbc::Opcode;
  const dxbc::Opcode code = opcode.opcode;
  const bool multiplies = code == imul || code == umul || code == imad || code == umad;
  all.push_back(
      {fmt::format("tags.{}{}", opcode.mnemonic, second ? ".second" : ""),
       fmt::format("the defined bits of {}'s {}result are the same whatever its open inputs are",
                   opcode.mnemonic, second ? "second " : ""),
       [=] { return soundness_of(code, second, multiplies); },
       multiplies || code == udiv ? Encoding::opaque_products : Encoding::bits});
}

}  // namespace

void add_tag_theorems(std::vector<Theorem>& all) {
  const auto of_four = [](auto fact) {
    return [fact] { return Claim{fact(word("a"), word("b"), word("c"), word("d"))}; };
  };
  all.push_back({"product.distributes", "(a + b)c = ac + bc, and ac = ca",
                 [] { return Claim{distributes(word("a"), word("b"), word("c"))}; }});
  all.push_back({"product.keeps_low_zeros",
                 "clearing bits of the factors sets no bit below the product's lowest",
                 of_four(keeps_low_zeros)});
  all.push_back({"product.grows", "greater factors have no lesser product",
                 [] { return Claim{has_greater_product()}; }, Encoding::integers});
  all.push_back(
      {"product.grows_in_words",
       "so neither is its high word less, nor its low word if the high one is 0",
       [] {
         return Claim{grows(word("a"), word("b"), word("c"), word("d")), has_greater_product()};
       },
       Encoding::integers});
  all.push_back({"quotient.shrinks",
                 "a quotient is at most its dividend, and a remainder below its divisor",
                 [] { return Claim{shrinks(word("a"), word("b"))}; }, Encoding::integers});
  for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
    if (opcode.category != dxbc::Category::integer) continue;
    add_instruction(opcode, false, all);
    if (opcode.destinations == 2) add_instruction(opcode, true, all);
  }
  for (const AtomicOp atomic : kAtomicOps) {
    all.push_back(
        {fmt::format("tags.atomic_{}", name_of(atomic)),
         fmt::format("the defined bits that an atomic {} leaves and returns are the same whatever "
                     "its open inputs are",
                     name_of(atomic)),
         [=] {
           const Sources in;
           const Term actual = updated(atomic, in.actual[0], in.actual[1], in.actual[2]);
           const KnownBits<Term> known_bits =
               updated(atomic, in.known_bits[0], in.known_bits[1], in.known_bits[2]);
           return Claim{covers(known_bits, actual) &
                        covers(returned(atomic, in.known_bits[0], known_bits),
                               returned(atomic, in.actual[0], actual))};
         }});
  }
}

}  // namespace dxatom::smt
