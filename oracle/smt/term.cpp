#include "oracle/smt/term.h"

#include <z3.h>

#include <array>
#include <stdexcept>

#include "oracle/smt/session.h"

namespace dxatom::smt {
namespace {

constexpr unsigned kIntegerBits = 96;
constexpr int64_t kModulus = int64_t{1} << 32;

using Binary = Z3_ast (*)(Z3_context, Z3_ast, Z3_ast);
using Variadic = Z3_ast (*)(Z3_context, unsigned, const Z3_ast*);

Z3_context current_context() { return Session::current().context; }
bool over_integers() { return Session::current().encoding == Encoding::integers; }
bool is_opaque() { return Session::current().encoding == Encoding::opaque_products; }

Z3_ast numeral(int64_t value, unsigned bits) {
  return Z3_mk_int64(
      current_context(), value,
      over_integers() ? Z3_mk_int_sort(current_context()) : Z3_mk_bv_sort(current_context(), bits));
}

Z3_ast pair(Variadic make, Z3_ast a, Z3_ast b) {
  return make(current_context(), 2, std::array{a, b}.data());
}

Z3_ast arithmetic(Binary on_bits, Variadic on_integers, Z3_ast a, Z3_ast b) {
  return over_integers() ? pair(on_integers, a, b) : on_bits(current_context(), a, b);
}

Term wrapping(Binary on_bits, Variadic on_integers, const Term& a, const Term& b) {
  Z3_ast exact = arithmetic(on_bits, on_integers, a.word(), b.word());
  return Term::of(over_integers() ? Z3_mk_mod(current_context(), exact, numeral(kModulus, 0))
                                  : exact);
}

Term bitwise(Binary make, const Term& a, const Term& b) {
  if (over_integers()) throw std::logic_error("the encoding as integers has no bit operations");
  return Term::of(make(current_context(), a.word(), b.word()));
}

Term opaque(const char* function, const Term& a, const Term& b) {
  return Session::current().apply(function, std::array{a, b});
}

bool both_constant(const Term& a, const Term& b) { return a.constant() && b.constant(); }

}  // namespace

Term Term::of(Z3_ast expression) {
  Term term;
  const Z3_lbool truth_value = Z3_get_bool_value(current_context(), expression);
  if (truth_value != Z3_L_UNDEF) {
    term.constant_ = truth(truth_value == Z3_L_TRUE);
  } else if (!Z3_is_numeral_ast(current_context(), expression) ||
             !Z3_get_numeral_uint(current_context(), expression, &term.constant_)) {
    term.expression_ = expression;
  }
  return term;
}

bool Term::is_truth() const {
  if (expression_ == nullptr) return constant_ == 0 || constant_ == kAllBits;
  return Z3_get_sort_kind(current_context(), Z3_get_sort(current_context(), expression_)) ==
         Z3_BOOL_SORT;
}

Z3_ast Term::word() const {
  if (expression_ == nullptr) return numeral(constant_, 32);
  return is_truth() ? Z3_mk_ite(current_context(), expression_, kTrue.word(), kFalse.word())
                    : expression_;
}

Z3_ast Term::boolean() const {
  if (expression_ == nullptr)
    return constant_ != 0 ? Z3_mk_true(current_context()) : Z3_mk_false(current_context());
  return is_truth() ? expression_
                    : Z3_mk_not(current_context(),
                                Z3_mk_eq(current_context(), expression_, kFalse.word()));
}

Term operator~(const Term& a) {
  if (a.constant()) return Term(~*a.constant());
  if (!a.is_truth())
    return over_integers() ? kTrue - a : Term::of(Z3_mk_bvnot(current_context(), a.word()));
  Z3_app negated = Z3_to_app(current_context(), a.boolean());
  const bool twice =
      Z3_get_decl_kind(current_context(), Z3_get_app_decl(current_context(), negated)) == Z3_OP_NOT;
  return Term::of(twice ? Z3_get_app_arg(current_context(), negated, 0)
                        : Z3_mk_not(current_context(), a.boolean()));
}

Term operator&(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(*a.constant() & *b.constant());
  if (a.is(b) || a.is(kFalse) || b.is(kTrue)) return a;
  if (b.is(kFalse) || a.is(kTrue)) return b;
  if (a.is_truth() && b.is_truth()) return Term::of(pair(Z3_mk_and, a.boolean(), b.boolean()));
  if (a.is_truth() || b.is_truth())
    return a.is_truth() ? choose(a, b, kFalse) : choose(b, a, kFalse);
  return bitwise(Z3_mk_bvand, a, b);
}

Term operator|(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(*a.constant() | *b.constant());
  if (a.is(b) || a.is(kTrue) || b.is(kFalse)) return a;
  if (b.is(kTrue) || a.is(kFalse)) return b;
  if (a.is_truth() && b.is_truth()) return Term::of(pair(Z3_mk_or, a.boolean(), b.boolean()));
  return bitwise(Z3_mk_bvor, a, b);
}

Term operator^(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(*a.constant() ^ *b.constant());
  if (a.is(b)) return kFalse;
  if (a.is(kFalse) || b.is(kFalse)) return a.is(kFalse) ? b : a;
  if (a.is_truth() && b.is_truth())
    return Term::of(Z3_mk_xor(current_context(), a.boolean(), b.boolean()));
  if (over_integers() && b.is(Term(kSignBit))) return a + b;
  return bitwise(Z3_mk_bvxor, a, b);
}

Term operator+(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(*a.constant() + *b.constant());
  if (a.is(kFalse) || b.is(kFalse)) return a.is(kFalse) ? b : a;
  return wrapping(Z3_mk_bvadd, Z3_mk_add, a, b);
}

Term operator-(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(*a.constant() - *b.constant());
  return wrapping(Z3_mk_bvsub, Z3_mk_sub, a, b);
}

Term operator*(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(*a.constant() * *b.constant());
  if (a.is(kFalse) || b.is(kFalse)) return kFalse;
  if (b.is(Term(1U))) return a;
  return is_opaque() ? opaque("product", a, b) : wrapping(Z3_mk_bvmul, Z3_mk_mul, a, b);
}

Term equal(const Term& a, const Term& b) {
  if (both_constant(a, b) || a.is(b)) return Term(truth(a.is(b)));
  if (a.is_truth() && b.is_truth()) return ~(a ^ b);
  return Term::of(Z3_mk_eq(current_context(), a.word(), b.word()));
}

Term less_unsigned(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(truth(*a.constant() < *b.constant()));
  if (a.is(b) || b.is(kFalse)) return kFalse;
  return Term::of(
      (over_integers() ? Z3_mk_lt : Z3_mk_bvult)(current_context(), a.word(), b.word()));
}

Term choose(const Term& when, const Term& a, const Term& b) {
  if (a.is(b)) return a;
  if (when.constant() || !when.is_truth() || (a.is_truth() && b.is_truth()))
    return (when & a) | (~when & b);
  return Term::of(Z3_mk_ite(current_context(), when.boolean(), a.word(), b.word()));
}

Term shift_left(const Term& a, const Term& count) {
  if (both_constant(a, count)) return Term(*a.constant() << *count.constant());
  return count.is(kFalse) || a.is(kFalse) ? a : bitwise(Z3_mk_bvshl, a, count);
}

Term shift_right(const Term& a, const Term& count) {
  if (both_constant(a, count)) return Term(*a.constant() >> *count.constant());
  return count.is(kFalse) || a.is(kFalse) ? a : bitwise(Z3_mk_bvlshr, a, count);
}

Term quotient(const Term& a, const Term& divisor) {
  if (both_constant(a, divisor)) return Term(*a.constant() / *divisor.constant());
  if (is_opaque()) return opaque("quotient", a, divisor);
  return Term::of(
      (over_integers() ? Z3_mk_div : Z3_mk_bvudiv)(current_context(), a.word(), divisor.word()));
}

Term modulo(const Term& a, const Term& divisor) {
  if (both_constant(a, divisor)) return Term(*a.constant() % *divisor.constant());
  if (is_opaque()) return opaque("remainder", a, divisor);
  return Term::of(
      (over_integers() ? Z3_mk_mod : Z3_mk_bvurem)(current_context(), a.word(), divisor.word()));
}

Term multiply_high(const Term& a, const Term& b) {
  if (both_constant(a, b)) return Term(dxatom::multiply_high(*a.constant(), *b.constant()));
  if (is_opaque()) return opaque("product_high", a, b);
  if (over_integers())
    return Term::of(
        Z3_mk_div(current_context(), pair(Z3_mk_mul, a.word(), b.word()), numeral(kModulus, 0)));
  Z3_ast product = Z3_mk_bvmul(current_context(), Z3_mk_zero_ext(current_context(), 32, a.word()),
                               Z3_mk_zero_ext(current_context(), 32, b.word()));
  return Term::of(Z3_mk_extract(current_context(), 63, 32, product));
}

Integer::Integer(int64_t constant) : expression_(numeral(constant, kIntegerBits)) {}

Integer Integer::unsigned_value(const Term& word) {
  return Integer(over_integers()
                     ? word.word()
                     : Z3_mk_zero_ext(current_context(), kIntegerBits - 32, word.word()));
}

Integer Integer::signed_value(const Term& word) {
  const Integer value = unsigned_value(word);
  return choose(less(value, Integer(kModulus / 2)), value, value - Integer(kModulus));
}

Integer Integer::digit(const Term& word, uint32_t place) {
  return Integer(Z3_mk_zero_ext(current_context(), kIntegerBits - 1,
                                Z3_mk_extract(current_context(), place, place, word.word())));
}

Integer operator+(const Integer& a, const Integer& b) {
  return Integer(arithmetic(Z3_mk_bvadd, Z3_mk_add, a.expression_, b.expression_));
}
Integer operator-(const Integer& a, const Integer& b) {
  return Integer(arithmetic(Z3_mk_bvsub, Z3_mk_sub, a.expression_, b.expression_));
}
Integer operator*(const Integer& a, const Integer& b) {
  return Integer(arithmetic(Z3_mk_bvmul, Z3_mk_mul, a.expression_, b.expression_));
}

Term less(const Integer& a, const Integer& b) {
  return Term::of(
      (over_integers() ? Z3_mk_lt : Z3_mk_bvslt)(current_context(), a.expression_, b.expression_));
}

Term equal(const Integer& a, const Integer& b) {
  return Term::of(Z3_mk_eq(current_context(), a.expression_, b.expression_));
}

Integer choose(const Term& when, const Integer& a, const Integer& b) {
  return Integer(Z3_mk_ite(current_context(), when.boolean(), a.expression_, b.expression_));
}

}  // namespace dxatom::smt
