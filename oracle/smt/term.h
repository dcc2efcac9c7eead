#pragma once

#include <optional>
#include <string>

#include "model/domain/word.h"

struct _Z3_ast;

namespace dxatom::smt {

/// A 32-bit word as a Z3 expression: a value type for the rules in model/semantics. Constants fold
/// and truths stay Boolean, so that a rule costs the solver only what is really unknown in it.
/// Any other term belongs to the current Session.
class Term {
 public:
  constexpr Term() = default;
  constexpr explicit Term(uint32_t constant) : constant_(constant) {}
  static Term of(_Z3_ast* expression);

  [[nodiscard]] std::optional<uint32_t> constant() const {
    return expression_ == nullptr ? std::optional(constant_) : std::nullopt;
  }
  /// Whether it is this very expression; false says nothing about its value.
  [[nodiscard]] bool is(const Term& other) const {
    return expression_ == other.expression_ && constant_ == other.constant_;
  }
  [[nodiscard]] bool is_truth() const;
  [[nodiscard]] _Z3_ast* word() const;
  /// Whether the word is not 0.
  [[nodiscard]] _Z3_ast* boolean() const;

 private:
  _Z3_ast* expression_ = nullptr;
  uint32_t constant_ = 0;
};

constexpr Term kFalse(0U);
constexpr Term kTrue(kAllBits);

Term operator~(const Term& a);
Term operator&(const Term& a, const Term& b);
Term operator|(const Term& a, const Term& b);
Term operator^(const Term& a, const Term& b);
Term operator+(const Term& a, const Term& b);
Term operator-(const Term& a, const Term& b);
Term operator*(const Term& a, const Term& b);
Term equal(const Term& a, const Term& b);
Term less_unsigned(const Term& a, const Term& b);
Term choose(const Term& when, const Term& a, const Term& b);
Term shift_left(const Term& a, const Term& count);
Term shift_right(const Term& a, const Term& count);
Term quotient(const Term& a, const Term& divisor);
Term modulo(const Term& a, const Term& divisor);
Term multiply_high(const Term& a, const Term& b);

inline Term implies(const Term& premise, const Term& conclusion) { return ~premise | conclusion; }
inline Term at_most(const Term& a, const Term& b) { return ~less_unsigned(b, a); }

/// A whole number that does not wrap, for statements that owe nothing to 32-bit arithmetic.
class Integer {
 public:
  explicit Integer(int64_t constant);
  static Integer unsigned_value(const Term& word);
  static Integer signed_value(const Term& word);
  /// The binary digit of weight 2^place.
  static Integer digit(const Term& word, uint32_t place);

  friend Integer operator+(const Integer& a, const Integer& b);
  friend Integer operator-(const Integer& a, const Integer& b);
  friend Integer operator*(const Integer& a, const Integer& b);
  friend Term less(const Integer& a, const Integer& b);
  friend Term equal(const Integer& a, const Integer& b);
  friend Integer choose(const Term& when, const Integer& a, const Integer& b);

 private:
  explicit Integer(_Z3_ast* expression) : expression_(expression) {}

  _Z3_ast* expression_;
};

}  // namespace dxatom::smt
