// The rewrites that give one node to what translators spell in different ways. They need not be
// complete, since sweeping finds the rest.

#include <bit>

#include "oracle/smt/graph/expr.h"

namespace dxatom::smt {
namespace {

using Rewritten = std::optional<Expr>;

/// The operands of an expression, if it is that operation.
const Graph::Operands* as(IntOp op, Expr expr) {
  const Graph::Node& node = Graph::current()[expr];
  return node.kind == Graph::Node::Kind::operation && node.op == op ? &node.operands : nullptr;
}

/// The same, if its second operand is a constant too.
std::optional<std::pair<Expr, Word>> with_constant(IntOp op, Expr expr) {
  const Graph::Operands* operands = as(op, expr);
  if (operands == nullptr || !(*operands)[1].constant()) return std::nullopt;
  return std::pair((*operands)[0], *(*operands)[1].constant());
}

Word highest(Expr expr) { return Graph::current()[expr].bits.highest(); }

bool are_opposites(Expr a, Expr b) {
  const Graph::Operands* negated = as(IntOp::not_, std::max(a, b));
  return negated != nullptr && (*negated)[0] == std::min(a, b);
}

bool commutes(IntOp op) {
  using enum IntOp;
  return op == and_ || op == or_ || op == xor_ || op == add || op == mul || op == umul_high ||
         op == smul_high || op == eq || op == smax || op == smin || op == umax || op == umin;
}

Rewritten rewritten_selection(Expr when, Expr a, Expr b) {
  if (a == b || when == kAlways) return a;
  if (when == kNever) return b;
  if (!when.is_truth()) return make(IntOp::select, nonzero(when), a, b);
  if (const auto* negated = as(IntOp::not_, when)) return make(IntOp::select, (*negated)[0], b, a);
  if (b == kNever) return when & a;
  if (a == kNever) return ~when & b;
  if (a == kAlways) return when | b;
  if (b == kAlways) return ~when | a;
  return std::nullopt;
}

Rewritten rewritten_bits(IntOp op, Expr a, Expr b) {
  using enum IntOp;
  if (a == b) return op == xor_ ? kNever : a;
  if (are_opposites(a, b)) return op == and_ ? kNever : kAlways;
  const std::optional<Word> mask = b.constant();
  if (!mask) return std::nullopt;
  if (op == and_ ? (highest(a) & ~*mask) == 0 : *mask == 0) return a;
  if (op == xor_ && b == kAlways) return ~a;
  if (const auto inner = with_constant(op, a))
    return make(op, inner->first, make(op, Expr(inner->second), b));
  return std::nullopt;
}

// Constants move to the end of a sum.
Rewritten rewritten_sum(Expr a, Expr b) {
  if (b == kNever) return a;
  if (const auto inner = with_constant(IntOp::add, a)) {
    if (b.constant()) return inner->first + Expr(inner->second + *b.constant());
    return (inner->first + b) + Expr(inner->second);
  }
  if (const auto inner = with_constant(IntOp::add, b))
    return (a + inner->first) + Expr(inner->second);
  return std::nullopt;
}

Rewritten rewritten_shift(IntOp op, Expr a, Expr count) {
  if (const auto masked = with_constant(IntOp::and_, count); masked && masked->second == 31)
    return make(op, a, masked->first);
  if (!count.constant()) return std::nullopt;
  const Word places = *count.constant() & 31;
  if (places == 0) return a;
  if (op == IntOp::shl) return a * Expr(1U << places);
  const auto product = with_constant(IntOp::mul, a);
  if (op == IntOp::lshr && product && product->second % (1U << places) == 0)
    return (product->first * Expr(product->second >> places)) & Expr(kAllBits >> places);
  return std::nullopt;
}

Rewritten rewritten_division(IntOp op, Expr a, Expr divisor) {
  if (const auto guarded = with_constant(IntOp::umax, divisor); guarded && guarded->second == 1)
    return make(op, a, guarded->first);
  const Word by = divisor.constant().value_or(0);
  if (std::has_single_bit(by))
    return op == IntOp::udiv ? shift_right(a, Expr(std::countr_zero(by))) : a & Expr(by - 1);
  const auto product = with_constant(IntOp::mul, a);
  if (op == IntOp::udiv && by != 0 && product && product->second == by &&
      dxatom::multiply_high(highest(product->first), by) == 0)
    return product->first;
  return std::nullopt;
}

// A clamp moves out of a conversion, which both modules then share.
Rewritten rewritten_conversion(IntOp op, Expr a) {
  if (const auto masked = as_masked(a)) return masked->first & make(op, masked->second);
  const Graph::Operands* chosen = as(IntOp::select, a);
  if (chosen == nullptr || (!(*chosen)[1].constant() && !(*chosen)[2].constant()))
    return std::nullopt;
  return choose((*chosen)[0], make(op, (*chosen)[1]), make(op, (*chosen)[2]));
}

}  // namespace

std::optional<std::pair<Expr, Expr>> as_masked(Expr expr) {
  const Graph::Operands* both = as(IntOp::and_, expr);
  if (both == nullptr || (*both)[0].is_truth() == (*both)[1].is_truth()) return std::nullopt;
  return (*both)[0].is_truth() ? std::pair((*both)[0], (*both)[1])
                               : std::pair((*both)[1], (*both)[0]);
}

std::optional<Expr> rewritten(IntOp op, Expr a, Expr b, Expr c) {
  using enum IntOp;
  if (commutes(op) &&
      std::pair(a.constant().has_value(), a) > std::pair(b.constant().has_value(), b))
    return make(op, b, a);
  switch (op) {
    case mov: return a;
    case mul_add: return a * b + c;
    case ne: return ~equal(a, b);
    case sge: return ~make(slt, a, b);
    case uge: return ~less_unsigned(a, b);
    case not_: return as(not_, a) != nullptr ? Rewritten((*as(not_, a))[0]) : std::nullopt;
    case and_:
    case or_:
    case xor_: return rewritten_bits(op, a, b);
    case add: return rewritten_sum(a, b);
    case sub: return a + b * kAlways;
    case mul:
      if (b.constant() == 1U) return a;
      if (const auto inner = with_constant(mul, a); inner && b.constant())
        return inner->first * Expr(inner->second * *b.constant());
      return std::nullopt;
    case eq:
      if (a == b) return kAlways;
      if (a.is_truth() && b.is_truth()) return ~(a ^ b);
      return std::nullopt;
    case shl:
    case lshr:
    case ashr: return rewritten_shift(op, a, b);
    case udiv:
    case urem: return rewritten_division(op, a, b);
    case float_to_uint:
    case float_to_sint: return rewritten_conversion(op, a);
    case select: return rewritten_selection(a, b, c);
    case bit_select: return a.is_truth() ? Rewritten(make(select, a, b, c)) : std::nullopt;
    default: return std::nullopt;
  }
}

}  // namespace dxatom::smt
