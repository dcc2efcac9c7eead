#include <fmt/format.h>

#include <bit>

#include "oracle/smt/graph/expr.h"

namespace dxatom::smt {
namespace {

constexpr Word kOne = std::bit_cast<Word>(1.0F), kInfinityBits = 0x7f800000;

Expr magnitude(Expr a) { return a & Expr(~kSignBit); }
Expr is_nan(Expr a) { return less_unsigned(Expr(kInfinityBits), magnitude(a)); }
Expr are_ordered(Expr a, Expr b) { return ~is_nan(a) & ~is_nan(b); }

/// An integer in the order of the floats, with both zeros alike.
Expr rank(Expr a) { return choose(negative(a), kNever - magnitude(a), magnitude(a)); }
Expr is_less(Expr a, Expr b) { return are_ordered(a, b) & make(IntOp::slt, rank(a), rank(b)); }

Expr extreme(bool is_max, Expr a, Expr b) {
  if (std::pair(a.constant().has_value(), a) > std::pair(b.constant().has_value(), b))
    std::swap(a, b);
  return choose(~is_nan(b) & (is_nan(a) | (is_max ? is_less(a, b) : is_less(b, a))), b, a);
}

/// The float without a negation that is spelled out, and that sign bit.
std::pair<Expr, Word> without_negation(Expr a) {
  if (a.constant()) return {magnitude(a), *a.constant() & kSignBit};
  const Graph::Node& node = Graph::current()[a];
  const bool is_negated = node.kind == Graph::Node::Kind::operation && node.op == IntOp::xor_ &&
                          node.operands[1].constant() == kSignBit;
  return is_negated ? std::pair(node.operands[0], kSignBit) : std::pair(a, 0U);
}

Expr applied(FloatOperation operation, Expr a, Expr b = {}) {
  operation.fast_math = false;
  if (a.constant() && b.constant())
    return Expr(typical_result(operation, {*a.constant(), *b.constant(), 0}));
  const bool narrows = operation.op == FloatOp::to_small || operation.op == FloatOp::to_unorm;
  return Graph::current().apply(
      {fmt::format("float{}_{}", static_cast<int>(operation.op), operation.width), 0,
       narrows ? (1U << operation.width) - 1 : kAllBits, operation},
      {a, b});
}

/// fxc writes a choice as a sum or a product with a float that is masked, and a translator may turn
/// that back.
std::optional<std::pair<Expr, Expr>> as_choice(Expr a) {
  const auto masked = as_masked(a);
  return masked && (masked->second.constant() || Graph::current()[masked->first].op == IntOp::eq)
             ? masked
             : std::nullopt;
}

Expr product(Expr a, Expr b, bool is_fast) {
  for (const auto& [one, other] : {std::pair(a, b), {b, a}}) {
    if (const auto choice = as_choice(one); choice && is_fast)
      return choice->first & product(choice->second, other, true);
  }
  const auto [x, x_sign] = without_negation(a);
  const auto [y, y_sign] = without_negation(b);
  if (is_fast && (x == kNever || y == kNever)) return kNever;
  const Expr plain = x.constant() == kOne ? y
                     : y.constant() == kOne
                         ? x
                         : applied({FloatOp::mul}, std::min(x, y), std::max(x, y));
  return plain ^ Expr(x_sign ^ y_sign);
}

// The older operand is made positive, so that a - b and -(b - a) are one expression.
Expr sum(Expr a, Expr b) {
  for (const auto& [one, other] : {std::pair(a, b), {b, a}}) {
    if (const auto choice = as_choice(one))
      return choose(choice->first, sum(choice->second, other), other);
  }
  auto first = without_negation(a), second = without_negation(b);
  if (first.first == kNever || second.first == kNever) return first.first == kNever ? b : a;
  if (second < first) std::swap(first, second);
  return applied({FloatOp::add}, first.first, second.first ^ Expr(first.second ^ second.second)) ^
         Expr(first.second);
}

/// Rounded towards zero, which never makes a finite float infinite.
Expr half_of(Expr a) {
  const Expr size = magnitude(a);
  const auto is_below = [&](float limit) {
    return less_unsigned(size, Expr(std::bit_cast<Word>(limit)));
  };
  const Expr places = make(IntOp::umin, Expr(126) - shift_right(size, Expr(23)), Expr(31));
  Expr half = choose(is_nan(a), Expr(0x7e00), Expr(0x7c00));
  half = choose(less_unsigned(size, Expr(kInfinityBits)), Expr(0x7bff), half);
  half = choose(is_below(0x1p16F), shift_right(size - Expr(0x38000000), Expr(13)), half);
  half =
      choose(is_below(0x1p-14F), shift_right((a & Expr(0x7fffff)) | Expr(0x800000), places), half);
  return (half & Expr(0x7fff)) | (shift_right(a, Expr(16)) & Expr(0x8000));
}

Expr reciprocal_of(Expr a) {
  const auto [x, sign] = without_negation(a);
  return applied({FloatOp::div}, Expr(kOne), x) ^ Expr(sign);
}

}  // namespace

Expr float_result(FloatOperation operation, const Graph::Operands& operands) {
  using enum FloatOp;
  const auto [a, b, c] = operands;
  switch (operation.op) {
    case opaque: return a;
    case negate: return a ^ Expr(kSignBit);
    case abs: return magnitude(a);
    case add: return sum(a, b);
    case mul: return product(a, b, operation.fast_math);
    case mad: return sum(product(a, b, operation.fast_math), c);
    case div: return product(a, reciprocal_of(b), operation.fast_math);
    case rcp: return reciprocal_of(a);
    case min:
    case max: return extreme(operation.op == max, a, b);
    case saturate: return extreme(false, extreme(true, a, kNever), Expr(kOne));
    case lt: return is_less(a, b);
    case ge: return are_ordered(a, b) & ~is_less(a, b);
    case eq: return are_ordered(a, b) & equal(rank(a), rank(b));
    case ne: return ~float_result({eq}, operands);
    case from_sint: return applied({negative(a) == kNever ? from_uint : from_sint}, a);
    case to_small: return operation.width == 16 ? half_of(a) : applied(operation, a);
    case from_small: return applied(operation, a & Expr((1U << operation.width) - 1));
    default: return applied(operation, a);
  }
}

}  // namespace dxatom::smt
