#include "oracle/smt/prove.h"

#include <gtest/gtest.h>

#include <random>

#include "model/dxbc/lower/integer.h"
#include "tests/support/cases.h"

namespace dxatom::smt {
namespace {

Proof proof_of(const std::string& name, const Rules& rules = {}) {
  for (const Theorem& theorem : theorems(rules)) {
    if (theorem.name == name) return prove(theorem, 60);
  }
  ADD_FAILURE() << "no theorem " << name;
  return {};
}

TEST(Prove, ASignedCompareInUmaxIsRefuted) {
  const Rules wrong{
      .updated = [](AtomicOp atomic, const Term& old, const Term& compare, const Term& value) {
        return updated(atomic == AtomicOp::umax ? AtomicOp::imax : atomic, old, compare, value);
      }};
  for (const char* name : {"atomic_umax.leaves", "imm_atomic_umax.leaves_over_integers",
                           "umax.monotone", "imax.biased"}) {
    EXPECT_EQ(proof_of(name, wrong).status, Status::refuted) << name;
  }
  const auto values = proof_of("atomic_umax.leaves", wrong).values;
  EXPECT_NE(values.at("old") & kSignBit, values.at("value") & kSignBit);
}

TEST(Prove, ReturningTheNewValueIsRefuted) {
  const Rules wrong{.returned = [](AtomicOp, const Term&, const Term& next) { return next; }};
  EXPECT_EQ(proof_of("imm_atomic_iadd.returns", wrong).status, Status::refuted);
  EXPECT_EQ(proof_of("imm_atomic_consume.returns", wrong).status, Status::proved);
}

TEST(Prove, ABoundOffByOneIsRefuted) {
  for (const uint32_t slip : {1U, kAllBits}) {
    const Rules wrong{.locate = [slip](Layout layout, Rules::Triple extent,
                                       const Rules::Triple& address, WordOffset ahead) {
      extent[0] = extent[0] + Term(slip);
      return locate(layout, extent, address, ahead);
    }};
    for (const char* name :
         {"raw.one_word", "structured.loses", "texture3d.one_word", "shared_raw.loses"}) {
      EXPECT_EQ(proof_of(name, wrong).status, Status::refuted) << name;
    }
  }
}

TEST(Prove, AnInactiveLaneThatWritesIsRefuted) {
  const Rules wrong{.effect_of = [](AccessKind kind, OutOfBounds bounds, const Location<Term>& at,
                                    const Term&) { return effect_of(kind, bounds, at, kTrue); }};
  for (const char* name : {"raw.inactive", "structured.load", "texture2d.one_word"}) {
    EXPECT_EQ(proof_of(name, wrong).status, Status::refuted) << name;
  }
}

TEST(Prove, ImpossibleAssumptionsProveNothing) {
  const Proof proof =
      prove({.claim =
                 [] {
                   return Claim{kTrue, less_unsigned(word("a") | Term(2U), Term(1U))};
                 }},
            60);
  EXPECT_EQ(proof.status, Status::refuted);
  EXPECT_TRUE(proof.vacuous);
}

TEST(Prove, TermsComputeAsMachineWordsDo) {
  std::mt19937 random(8);
  Session session;
  const std::array terms{word("a"), word("b"), word("c"), word("d")};
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (each.category != dxbc::Category::integer) continue;
    const dxbc::Opcode opcode = each.opcode;
    const std::array results{run_lowered(opcode, false, terms, compute<Term>),
                             run_lowered(opcode, true, terms, compute<Term>)};
    for (int round = 0; round < 20; ++round) {
      std::array<uint32_t, 4> words{};
      std::vector<std::pair<Term, Term>> values;
      for (size_t i = 0; i < words.size(); ++i) {
        words[i] = random() % 2 == 0 ? random() : random() % 5 - 2;
        values.emplace_back(terms[i], Term(words[i]));
      }
      ASSERT_EQ(session.substitute(results[round % 2], values).constant(),
                run_lowered(opcode, round % 2 == 1, words, compute<Word>))
          << info(opcode).mnemonic;
    }
  }
}

// Two threads make the pair's updates, with the solver's own counterexample if it has one.
TEST(Prove, TheJudgeFoldsExactlyThePairsThatCommute) {
  for (const Theorem& theorem : theorems()) {
    if (theorem.name.find("commute") == std::string::npos ||
        theorem.name.find("alloc") != std::string::npos ||
        theorem.name.find("consume") != std::string::npos) {
      continue;
    }
    const Proof proof = prove(theorem, 60);
    ASSERT_EQ(proof.status, Status::proved) << theorem.name;
    const auto value = [&](const std::string& name, uint32_t otherwise) {
      return theorem.existential ? proof.values.at(name) : otherwise;
    };
    const auto update = [&](const std::string& name, int n) {
      return fmt::format(
          "imm_atomic_{} null, u0, l(0), {}l({})", name,
          name == "cmp_exch" ? fmt::format("l({}), ", value(fmt::format("compare{}", n), 0)) : "",
          value(fmt::format("value{}", n), 5 * n));
    };
    const Case test_case =
        compute_case("dcl_uav_raw u0",
                     fmt::format("if_z vThreadID.x\n{}\nelse\n{}\nendif",
                                 update(theorem.name.substr(0, theorem.name.find('.')), 1),
                                 update(theorem.name.substr(theorem.name.rfind('.') + 1), 2)),
                     1, 2, {{value("old", 7)}});
    const Judge judge(test_case);
    EXPECT_EQ(judge.quick_prediction().resources[0].data[0].value.has_value(), !theorem.existential)
        << theorem.name;
    EXPECT_EQ(judge.outcomes().results.size(), theorem.existential ? 2U : 1U) << theorem.name;
  }
}

}  // namespace
}  // namespace dxatom::smt
