#pragma once

#include <array>
#include <string_view>

#include "model/domain/word.h"

/// The 21 atomics: Functional Specification 22.17.8 to 22.17.28.
namespace dxatom {

/// atomic_X and imm_atomic_X do the same to memory.
enum class AtomicOp : uint8_t {
  and_,
  or_,
  xor_,
  iadd,
  imax,
  imin,
  umax,
  umin,
  exch,
  cmp_exch,
  alloc,
  consume,
};

inline constexpr std::array kAtomicOps{AtomicOp::and_,     AtomicOp::or_,   AtomicOp::xor_,
                                       AtomicOp::iadd,     AtomicOp::imax,  AtomicOp::imin,
                                       AtomicOp::umax,     AtomicOp::umin,  AtomicOp::exch,
                                       AtomicOp::cmp_exch, AtomicOp::alloc, AtomicOp::consume};

constexpr std::string_view name_of(AtomicOp atomic) {
  switch (atomic) {
    case AtomicOp::and_: return "and";
    case AtomicOp::or_: return "or";
    case AtomicOp::xor_: return "xor";
    case AtomicOp::iadd: return "iadd";
    case AtomicOp::imax: return "imax";
    case AtomicOp::imin: return "imin";
    case AtomicOp::umax: return "umax";
    case AtomicOp::umin: return "umin";
    case AtomicOp::exch: return "exch";
    case AtomicOp::cmp_exch: return "cmp_exch";
    case AtomicOp::alloc: return "alloc";
    case AtomicOp::consume: break;
  }
  return "consume";
}

/// The word that an atomic leaves where `old` was.
template <class V>
constexpr V updated(AtomicOp atomic, const V& old, const V& compare, const V& value) {
  switch (atomic) {
    case AtomicOp::and_: return old & value;
    case AtomicOp::or_: return old | value;
    case AtomicOp::xor_: return old ^ value;
    case AtomicOp::iadd: return old + value;
    case AtomicOp::imax: return max_signed(old, value);
    case AtomicOp::imin: return min_signed(old, value);
    case AtomicOp::umax: return max_unsigned(old, value);
    case AtomicOp::umin: return min_unsigned(old, value);
    case AtomicOp::exch: return value;
    case AtomicOp::cmp_exch: return choose(equal(old, compare), value, old);
    case AtomicOp::alloc: return old + V(1);
    case AtomicOp::consume: break;
  }
  return old - V(1);
}

/// What the imm_ form returns: the word from before, except that consume gives the one after.
template <class V>
constexpr V returned(AtomicOp atomic, const V& old, const V& next) {
  return atomic == AtomicOp::consume ? next : old;
}

constexpr bool uses_counter(AtomicOp op) {
  return op == AtomicOp::alloc || op == AtomicOp::consume;
}
constexpr bool adds(AtomicOp op) { return op == AtomicOp::iadd || uses_counter(op); }
constexpr bool is_max(AtomicOp op) { return op == AtomicOp::imax || op == AtomicOp::umax; }
constexpr bool is_min(AtomicOp op) { return op == AtomicOp::imin || op == AtomicOp::umin; }

/// Whether the two leave the same word in either order, whatever their operands.
constexpr bool commute(AtomicOp a, AtomicOp b) {
  return (adds(a) && adds(b)) || (a == b && a != AtomicOp::exch && a != AtomicOp::cmp_exch);
}

/// Whether doing it twice leaves what doing it once does.
constexpr bool is_idempotent(AtomicOp atomic) { return !adds(atomic) && atomic != AtomicOp::xor_; }

}  // namespace dxatom
