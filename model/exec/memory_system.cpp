#include "model/exec/memory_system.h"

#include "model/domain/numeric.h"

namespace dxatom {
namespace {

Value traced(Value value, uint32_t line, Role role) {
  if (!value.is_open()) value.cause = {.line = line, .role = role};
  if (value.cause.line == 0) value.cause.line = line;
  return value;
}

bool is_tight(const Value& value) { return !value.is_open() || value.range.tight; }

/// Shaders take the least or the greatest of floats by their bits, so these keep the range.
Value extreme(AtomicOp atomic, const Value& old, const Value& value) {
  const bool is_signed = atomic == AtomicOp::imax || atomic == AtomicOp::imin;
  const IntegerInterval a = integers_of(old, is_signed);
  const IntegerInterval b = integers_of(value, is_signed);
  Value result =
      value_of(is_max(atomic) ? IntegerInterval{std::max(a.low, b.low), std::max(a.high, b.high)}
                              : IntegerInterval{std::min(a.low, b.low), std::min(a.high, b.high)});
  result.cause = old.cause | value.cause;
  result.range.tight = result.is_open();
  return result;
}

}  // namespace

Value Access::left(const Value& old) const {
  if (optional) {
    Access made = *this;
    made.optional = false;
    return either(old, made.left(old), Cause::of(Reason::out_of_bounds, line));
  }
  if (kind == AccessKind::store)
    return value.cause.line == 0 ? traced(value, line, Role::stored) : value;
  if ((old.word.open | compare.word.open | value.word.open) == 0) {
    return {Bits(updated(atomic, old.word.bits, compare.word.bits, value.word.bits)),
            {.line = line, .role = Role::updated}};
  }
  if ((is_max(atomic) || is_min(atomic)) && is_tight(old) && is_tight(value)) {
    return traced(extreme(atomic, old, value), line, Role::updated);
  }
  if (atomic == AtomicOp::exch && value.range) return traced(value, line, Role::updated);
  const Cause inputs =
      atomic == AtomicOp::exch ? value.cause : old.cause | compare.cause | value.cause;
  return traced({updated(atomic, old.word, compare.word, value.word), inputs}, line, Role::updated);
}

Value Access::result(const Value& old) const {
  if (kind == AccessKind::load) return old.cause.line == 0 ? traced(old, line, Role::loaded) : old;
  const Bits next = uses_counter(atomic) ? updated(atomic, old.word, Bits(), Bits()) : Bits();
  return traced({returned(atomic, old.word, next), old.cause}, line, Role::returned);
}

Coordinates coordinates_of(const View& view, uint32_t word) {
  const auto [x, y, z] = unflatten(word, view.extent);
  return {Bits(x), Bits(y), Bits(z)};
}

bool may_be(const View& view, const Coordinates& at, uint32_t word) {
  const Coordinates own = coordinates_of(view, word);
  return possibly(equal(at[0], own[0]) & equal(at[1], own[1]) & equal(at[2], own[2]));
}

}  // namespace dxatom
