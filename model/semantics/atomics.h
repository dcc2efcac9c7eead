#pragma once

#include <array>

#include "model/domain/word.h"
#include "model/dxbc/opcodes.h"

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
  return std::array{
      "and",  "or",   "xor",  "iadd",     "imax",  "imin",
      "umax", "umin", "exch", "cmp_exch", "alloc", "consume"}[static_cast<size_t>(atomic)];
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

constexpr bool uses_counter(AtomicOp atomic) { return atomic >= AtomicOp::alloc; }

/// Whether the two leave the same word in either order, whatever their operands.
constexpr bool commute(AtomicOp a, AtomicOp b) {
  const auto adds = [](AtomicOp atomic) {
    return atomic == AtomicOp::iadd || uses_counter(atomic);
  };
  return (adds(a) && adds(b)) || (a == b && a != AtomicOp::exch && a != AtomicOp::cmp_exch);
}

/// Whether doing it twice leaves what doing it once does.
constexpr bool is_idempotent(AtomicOp atomic) {
  return atomic != AtomicOp::iadd && atomic != AtomicOp::xor_ && !uses_counter(atomic);
}

constexpr AtomicOp atomic_of(Opcode opcode) {
  using enum Opcode;
  if (opcode == atomic_and || opcode == imm_atomic_and) return AtomicOp::and_;
  if (opcode == atomic_or || opcode == imm_atomic_or) return AtomicOp::or_;
  if (opcode == atomic_xor || opcode == imm_atomic_xor) return AtomicOp::xor_;
  if (opcode == atomic_iadd || opcode == imm_atomic_iadd) return AtomicOp::iadd;
  if (opcode == atomic_imax || opcode == imm_atomic_imax) return AtomicOp::imax;
  if (opcode == atomic_imin || opcode == imm_atomic_imin) return AtomicOp::imin;
  if (opcode == atomic_umax || opcode == imm_atomic_umax) return AtomicOp::umax;
  if (opcode == atomic_umin || opcode == imm_atomic_umin) return AtomicOp::umin;
  if (opcode == atomic_cmp_store || opcode == imm_atomic_cmp_exch) return AtomicOp::cmp_exch;
  if (opcode == imm_atomic_exch) return AtomicOp::exch;
  return opcode == imm_atomic_alloc ? AtomicOp::alloc : AtomicOp::consume;
}

}  // namespace dxatom
