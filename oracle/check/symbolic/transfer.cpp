// The integer operations on sets of words, forwards and backwards.

#include <algorithm>
#include <bit>

#include "oracle/check/symbolic/value_set.h"

namespace dxatom::symbolic {
namespace {

using Operands = std::array<ValueSet, 3>;

/// Worth taking a word at a time.
bool is_few(const ValueSet& set) { return set.is_listed() || set.count() <= 4; }

ValueSet answers(bool may_hold, bool may_fail) {
  static const ValueSet kEither = ValueSet::listing({0, kAllBits});
  return may_hold && may_fail ? kEither : ValueSet(truth(may_hold));
}

ValueSet sum(const ValueSet& a, const ValueSet& b) {
  return ValueSet::wrapped(int64_t{a.low()} + b.low(), int64_t{a.high()} + b.high()) &
         ValueSet::with_bits(a.bits() + b.bits());
}

ValueSet difference(const ValueSet& a, const ValueSet& b) {
  return ValueSet::wrapped(int64_t{a.low()} - b.high(), int64_t{a.high()} - b.low()) &
         ValueSet::with_bits(a.bits() - b.bits());
}

/// Maps the signed order onto the unsigned one, and back.
ValueSet biased(const ValueSet& set) { return set.empty() ? set : sum(set, ValueSet(kSignBit)); }

ValueSet at_least(uint64_t low) {
  return low > kAllBits ? ValueSet::none() : ValueSet(static_cast<Word>(low), kAllBits);
}
ValueSet below(uint64_t end) {
  return end == 0 ? ValueSet::none() : ValueSet(0, static_cast<Word>(end - 1));
}

ValueSet interval_image(IntOp op, const ValueSet& a, const ValueSet& b) {
  using enum IntOp;
  switch (op) {
    case not_: return {~a.high(), ~a.low()};
    case and_: return {0, std::min(a.high(), b.high())};
    case or_: return at_least(std::max(a.low(), b.low()));
    case add: return sum(a, b);
    case sub: return difference(a, b);
    case mul:
      return multiply_high(a.high(), b.high()) == 0
                 ? ValueSet(a.low() * b.low(), a.high() * b.high())
                 : ValueSet();
    case udiv: return {a.low() / b.high(), a.high() / b.low()};
    case urem: return a.high() < b.low() ? a : ValueSet(0, b.high() - 1);
    case lshr: return {a.low() >> b.high(), a.high() >> b.low()};
    case umin: return (a | b) & ValueSet(0, std::min(a.high(), b.high()));
    case umax: return (a | b) & at_least(std::max(a.low(), b.low()));
    case smin:
    case smax:
      return (a | b) & biased(interval_image(op == smin ? umin : umax, biased(a), biased(b)));
    case eq: return answers(!(a & b).empty(), !(a.is_single() && b.is_single() && a.is(b.low())));
    case ult: return answers(a.low() < b.high(), a.high() >= b.low());
    case slt: return interval_image(ult, biased(a), biased(b));
    default: return {};
  }
}

bool may_be_undefined(IntOp op, const Operands& operands) {
  const auto& [a, b, c] = operands;
  if (op == IntOp::udiv || op == IntOp::urem) return b.low() == 0;
  return possibly(is_undefined<Bits>(op, {a.bits(), b.bits(), c.bits()}));
}

bool is_fed_undefined(IntOp op, const Operands& operands) {
  return std::any_of(operands.begin(), operands.begin() + (op == IntOp::select ? 1 : 3),
                     [](const ValueSet& each) { return (each.taint() & kUndefined) != 0; });
}

ValueSet exact_image(IntOp op, const Operands& operands) {
  const std::vector<Word> seconds = operands[1].words(), thirds = operands[2].words();
  std::vector<Word> results;
  for (const Word a : operands[0].words()) {
    for (const Word b : seconds) {
      for (const Word c : thirds) results.push_back(compute<Word>(op, {a, b, c}));
    }
  }
  return ValueSet::listing(std::move(results));
}

/// The values of one side of `a < b` for which that comes out as `holds`.
ValueSet comparable(bool is_left, bool holds, const ValueSet& other) {
  if (is_left) return holds ? below(other.high()) : at_least(other.low());
  return holds ? at_least(uint64_t{other.low()} + 1) : below(uint64_t{other.high()} + 1);
}

ValueSet factors(const ValueSet& own, Word factor, const ValueSet& product) {
  const int zeros = std::countr_zero(factor);
  ValueSet found;
  if (std::has_single_bit(factor))
    found = ValueSet::with_bits({product.bits().bits >> zeros, ~(~product.bits().open >> zeros)});
  if (factor == 0 || multiply_high(own.high(), factor) != 0) return found;
  return found & ValueSet(static_cast<Word>((uint64_t{product.low()} + factor - 1) / factor),
                          product.high() / factor);
}

ValueSet interval_preimage(IntOp op, const ValueSet& own, const ValueSet& other, bool is_left,
                           const ValueSet& result) {
  using enum IntOp;
  const Bits wanted = result.bits();
  const bool holds = result.low() != 0;
  switch (op) {
    case not_: return interval_image(not_, result, other) & ValueSet::with_bits(~wanted);
    case and_:
      return ValueSet::with_bits(
          {wanted.bits, ~(wanted.bits | (~wanted.highest() & other.bits().bits))});
    case or_:
      return ValueSet::with_bits({wanted.bits & ~other.bits().highest(),
                                  wanted.open | (wanted.bits & other.bits().highest())});
    case xor_: return ValueSet::with_bits(wanted ^ other.bits());
    case add: return difference(result, other);
    case sub: return is_left ? sum(result, other) : difference(other, result);
    case mul: return other.is_single() ? factors(own, other.low(), result) : ValueSet();
    case lshr: {
      if (!is_left || !other.is_single()) return {};
      const Word lost = (1U << other.low()) - 1;
      return {result.low() << other.low(), result.high() << other.low() | lost,
              Bits(wanted.bits << other.low(), wanted.open << other.low() | lost)};
    }
    case umin: return (other & result).empty() ? result : at_least(result.low());
    case umax: return (other & result).empty() ? result : ValueSet(0, result.high());
    case smin:
    case smax: return (other & result).empty() ? result : ValueSet();
    case eq:
      if (!result.is_single()) return {};
      return holds ? other : other.is_single() ? own.without(other.low()) : ValueSet();
    case ult: return result.is_single() ? comparable(is_left, holds, other) : ValueSet();
    case slt:
      return result.is_single() ? biased(biased(own) & comparable(is_left, holds, biased(other)))
                                : ValueSet();
    default: return {};
  }
}

}  // namespace

ValueSet image(IntOp op, const Operands& operands) {
  const auto& [a, b, c] = operands;
  if (a.empty() || b.empty() || c.empty()) return ValueSet::none();
  // No more is promised of what an undefined value feeds than its known bits say.
  if (is_fed_undefined(op, operands)) {
    const ValueSet result = ValueSet::with_bits(evaluate<Word>(op, {a.bits(), b.bits(), c.bits()}));
    return result.is_single() ? result : result.tainted(kVaries | kUndefined);
  }
  if (op == IntOp::select) {
    const ValueSet chosen = !a.contains(0) ? b : a.is(0) ? c : b | c;
    return a.is_single() ? chosen : chosen.tainted(chosen.taint() | (a.taint() & ~kRefactors));
  }
  if (may_be_undefined(op, operands)) return ValueSet::undefined();
  if (a.is_single() && b.is_single() && c.is_single())
    return ValueSet(compute<Word>(op, {a.low(), b.low(), c.low()}));
  ValueSet result;
  if (std::ranges::all_of(operands, is_few) &&
      a.count() * b.count() * c.count() <= ValueSet::kLongestList) {
    result = exact_image(op, operands);
  } else {
    result = interval_image(op, a, b) &
             ValueSet::with_bits(compute<Bits>(op, {a.bits(), b.bits(), c.bits()}));
  }
  // A word that is known stays so, and integer arithmetic ends a float expression.
  const auto varying = [](const ValueSet& set) { return set.taint() & ~kRefactors; };
  return result.tainted(result.is_single() ? 0 : varying(a) | varying(b) | varying(c));
}

ValueSet preimage(IntOp op, const Operands& operands, size_t operand, const ValueSet& result) {
  const ValueSet& own = operands[operand];
  if (is_fed_undefined(op, operands)) return own;
  if (op == IntOp::select) {
    const auto& [when, first, second] = operands;
    if (operand != 0) return (operand == 1 ? !when.contains(0) : when.is(0)) ? result : own;
    const ValueSet kept = (second & result).empty() ? own.without(0) : own;
    return (first & result).empty() ? kept & ValueSet(0) : kept;
  }
  if (may_be_undefined(op, operands)) return own;
  const bool is_alone = std::ranges::count_if(operands, &ValueSet::is_single) == 2;
  if (!is_alone || own.is_single() || !is_few(own))
    return operand == 2 ? own
                        : interval_preimage(op, own, operands[1 - operand], operand == 0, result);
  std::array<Word, 3> words{operands[0].low(), operands[1].low(), operands[2].low()};
  std::vector<Word> kept = own.words();
  std::erase_if(kept, [&](Word word) {
    words[operand] = word;
    return !result.contains(compute(op, words));
  });
  return ValueSet::listing(std::move(kept));
}

}  // namespace dxatom::symbolic
