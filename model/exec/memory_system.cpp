#include "model/exec/memory_system.h"

#include "model/domain/numeric.h"

namespace dxatom {
namespace {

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
  if (kind == AccessKind::store) return value.cause.line == 0 ? traced(value, Role::stored) : value;
  if (Value next = old; update_known(next)) return next;
  if ((is_max(atomic) || is_min(atomic)) && is_tight(old) && is_tight(value)) {
    return traced(extreme(atomic, old, value), Role::updated);
  }
  if (atomic == AtomicOp::exch && value.range) return traced(value, Role::updated);
  const Cause inputs =
      atomic == AtomicOp::exch ? value.cause : old.cause | compare.cause | value.cause;
  return traced({updated(atomic, old.word, compare.word, value.word), inputs}, Role::updated);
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
