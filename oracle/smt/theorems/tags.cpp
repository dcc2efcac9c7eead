// Whatever the open bits of the operands really are, the bits that a result calls defined are
// right.

#include <fmt/core.h>

#include "model/domain/known_bits.h"
#include "model/semantics/alu.h"
#include "oracle/smt/theorems/theorems.h"

namespace dxatom::smt {
namespace {

using Word = const Term&;

// All that the tags of products and quotients rest on. Each is a theorem of its own, in the
// encoding that suits it, and is then assumed of the opaque functions.

Term distributes(Word a, Word b, Word c) {
  return equal((a + b) * c, a * c + b * c) & equal(a * c, c * a);
}

Term keeps_low_zeros(Word a, Word a_bound, Word b, Word b_bound) {
  const Term bound = a_bound * b_bound;
  return equal(((a & a_bound) * (b & b_bound)) & ~(bound | (kFalse - bound)), kFalse);
}

Term grows(Word a, Word a_bound, Word b, Word b_bound) {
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

Term shrinks(Word a, Word divisor) {
  return implies(nonzero(divisor),
                 at_most(quotient(a, divisor), a) & less_unsigned(modulo(a, divisor), divisor));
}

struct Sources {
  Sources() {
    for (size_t i = 0; i < real.size(); ++i) {
      real[i] = word(fmt::format("{}", "abcd"[i]));
      tagged[i] = {real[i], word(fmt::format("open_{}", "abcd"[i]))};
    }
  }

  [[nodiscard]] Term facts_of_products() const {
    const auto& [a, b, c, d] = tagged;
    const Term a_rest = real[0] & a.open;
    const Term b_rest = real[1] & b.open;
    return distributes(a.bits, a_rest, real[1]) & distributes(b.bits, b_rest, a.bits) &
           keeps_low_zeros(a_rest, a.open, real[1], b.highest()) &
           keeps_low_zeros(b_rest, b.open, a.bits, a.highest()) &
           grows(real[0], a.highest(), real[1], b.highest()) &
           grows(a.bits, a.highest(), b.bits, b.highest());
  }

  std::array<Term, 4> real;
  std::array<KnownBits<Term>, 4> tagged;
};

Term covers(const KnownBits<Term>& tagged, Word real) {
  return equal(real & ~tagged.open, tagged.bits);
}

Term is_sound(Opcode opcode, bool second, const Sources& in) {
  return covers(compute(opcode, second, in.tagged), compute(opcode, second, in.real)) &
         covers(overflows(opcode, in.tagged), overflows(opcode, in.real));
}

Claim soundness_of(Opcode opcode, bool second, bool multiplies) {
  Sources in;
  const Term holds = is_sound(opcode, second, in);
  if (multiplies) return {holds, in.facts_of_products()};
  if (opcode == Opcode::udiv)
    return {holds, shrinks(in.real[0], max_unsigned(in.real[1], Term(1U)))};
  if (opcode != Opcode::msad) return {holds};
  // Stated apart, the case of defined bytes has one sum on both sides, not two to prove equal.
  const Term has_open_bytes = nonzero(in.tagged[0].open | in.tagged[1].open);
  for (const size_t i : {0, 1}) in.tagged[i] = {in.real[i], kFalse};
  return {implies(has_open_bytes, holds) & is_sound(opcode, second, in)};
}

void add_instruction(const OpcodeInfo& opcode, bool second, std::vector<Theorem>& all) {
  using enum Opcode;
  const Opcode code = opcode.opcode;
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
  for (const Opcode opcode : kIntegerOpcodes) {
    add_instruction(info(opcode), false, all);
    if (info(opcode).destinations() == 2) add_instruction(info(opcode), true, all);
  }
  for (const AtomicOp atomic : kAtomicOps) {
    all.push_back(
        {fmt::format("tags.atomic_{}", name_of(atomic)),
         fmt::format("the defined bits that an atomic {} leaves and returns are the same whatever "
                     "its open inputs are",
                     name_of(atomic)),
         [=] {
           const Sources in;
           const Term real = updated(atomic, in.real[0], in.real[1], in.real[2]);
           const KnownBits<Term> tagged = updated(atomic, in.tagged[0], in.tagged[1], in.tagged[2]);
           return Claim{covers(tagged, real) & covers(returned(atomic, in.tagged[0], tagged),
                                                      returned(atomic, in.real[0], real))};
         }});
  }
}

}  // namespace dxatom::smt
