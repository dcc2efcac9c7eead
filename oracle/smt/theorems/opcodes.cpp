// Each opcode against a statement over whole numbers, written from its name in the specification.

#include <fmt/format.h>

#include "oracle/smt/theorems/theorems.h"

namespace dxatom::smt {
namespace {

struct Operands {
  Term old = word("old");
  Term compare = word("compare");
  Term value = word("value");
};

struct Meaning {
  std::string_view operation;  // the end of the mnemonic
  std::string_view leaves;
  std::function<Term(const Operands&, const Term& left)> holds;
  Encoding encoding = Encoding::integers;
};

Term congruent(const Term& word, const Integer& number) {
  const Integer modulus(int64_t{1} << 32);
  return equal(natural(word), number) | equal(natural(word), number - modulus) |
         equal(natural(word), number + modulus);
}

/// Each binary digit of the result is 1 just where the operands' two add up to from `least` to
/// `most`.
auto digitwise(int64_t least, int64_t most) {
  return [=](const Operands& in, const Term& left) {
    Term all = kTrue;
    for (uint32_t place = 0; place < 32; ++place) {
      const Integer sum = Integer::digit(in.old, place) + Integer::digit(in.value, place);
      all = all & equal(equal(Integer::digit(left, place), Integer(1)),
                        ~less(sum, Integer(least)) & ~less(Integer(most), sum));
    }
    return all;
  };
}

auto extreme(Integer (*read)(const Term&), bool greatest) {
  return [read, greatest](const Operands& in, const Term& left) {
    const auto beats = [&](const Term& other) {
      return greatest ? less(read(left), read(other)) : less(read(other), read(left));
    };
    return (equal(left, in.old) | equal(left, in.value)) & ~beats(in.old) & ~beats(in.value);
  };
}

Term exchanges_if_equal(const Operands& in, const Term& left) {
  return equal(natural(left), choose(equal(natural(in.old), natural(in.compare)), natural(in.value),
                                     natural(in.old)));
}

std::vector<Meaning> meanings() {
  using In = const Operands&;
  return {
      {"_and", "1 where two binary digits add up to 2", digitwise(2, 2), Encoding::bits},
      {"_or", "1 where two binary digits add up to 1 or 2", digitwise(1, 2), Encoding::bits},
      {"_xor", "1 where two binary digits add up to 1", digitwise(1, 1), Encoding::bits},
      {"_iadd", "the sum, modulo 2^32",
       [](In in, const Term& left) {
         return congruent(left, natural(in.old) + natural(in.value));
       }},
      {"_imax", "the greater as signed integers", extreme(Integer::signed_value, true)},
      {"_imin", "the lesser as signed integers", extreme(Integer::signed_value, false)},
      {"_umax", "the greater as natural numbers", extreme(Integer::unsigned_value, true)},
      {"_umin", "the lesser as natural numbers", extreme(Integer::unsigned_value, false)},
      {"_cmp_store", "the value if the word equals the comparand, else the word",
       exchanges_if_equal},
      {"_cmp_exch", "the value if the word equals the comparand, else the word",
       exchanges_if_equal},
      {"_exch", "the value",
       [](In in, const Term& left) { return equal(natural(left), natural(in.value)); }},
      {"_alloc", "one more, modulo 2^32",
       [](In in, const Term& left) { return congruent(left, natural(in.old) + Integer(1)); }},
      {"_consume", "one less, modulo 2^32",
       [](In in, const Term& left) { return congruent(left, natural(in.old) - Integer(1)); }},
  };
}

Term left_by(const Rules& rules, dxbc::Opcode opcode, const Operands& in) {
  return rules.updated(atomic_of(opcode), in.old, in.compare, in.value);
}

void add_meaning(const Rules& rules, const dxbc::OpcodeInfo& opcode, const Meaning& meaning,
                 std::vector<Theorem>& all) {
  const auto claim = [=] {
    const Operands in;
    return Claim{meaning.holds(in, left_by(rules, opcode.opcode, in))};
  };
  const std::string statement = fmt::format("{} leaves {}", opcode.mnemonic, meaning.leaves);
  all.push_back({fmt::format("{}.leaves", opcode.mnemonic), statement, claim});
  if (meaning.encoding == Encoding::bits) return;
  all.push_back({fmt::format("{}.leaves_over_integers", opcode.mnemonic),
                 statement + ", with unbounded integers", claim, Encoding::integers});
}

void add_result(const Rules& rules, const dxbc::OpcodeInfo& opcode, std::vector<Theorem>& all) {
  const bool consumes = opcode.mnemonic.ends_with("consume");
  all.push_back({fmt::format("{}.returns", opcode.mnemonic),
                 fmt::format("{} returns the word from {} it", opcode.mnemonic,
                             consumes ? "after" : "before"),
                 [=] {
                   const Operands in;
                   const Term result = rules.returned(atomic_of(opcode.opcode), in.old,
                                                      left_by(rules, opcode.opcode, in));
                   return Claim{congruent(result, natural(in.old) - Integer(consumes ? 1 : 0))};
                 }});
}

void add_twin(const Rules& rules, const dxbc::OpcodeInfo& opcode, std::vector<Theorem>& all) {
  const std::string name = opcode.opcode == dxbc::Opcode::atomic_cmp_store
                               ? "imm_atomic_cmp_exch"
                               : fmt::format("imm_{}", opcode.mnemonic);
  for (const dxbc::OpcodeInfo& twin : dxbc::all_opcodes()) {
    if (twin.mnemonic != name) continue;
    all.push_back({fmt::format("{}.as_returning", opcode.mnemonic),
                   fmt::format("{} leaves the word that {} leaves", opcode.mnemonic, name), [=] {
                     const Operands in;
                     return Claim{
                         equal(left_by(rules, opcode.opcode, in), left_by(rules, twin.opcode, in))};
                   }});
  }
}

}  // namespace

void add_opcode_theorems(const Rules& rules, std::vector<Theorem>& all) {
  for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
    if (!is_atomic(opcode.opcode)) continue;
    for (const Meaning& meaning : meanings()) {
      if (opcode.mnemonic.ends_with(fmt::format("atomic{}", meaning.operation)))
        add_meaning(rules, opcode, meaning, all);
    }
    opcode.mnemonic.starts_with("imm_") ? add_result(rules, opcode, all)
                                        : add_twin(rules, opcode, all);
  }
}

}  // namespace dxatom::smt
