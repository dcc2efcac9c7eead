#pragma once

#include <array>

#include "model/isa/opcodes.h"
#include "model/semantics/word.h"

/// The 21 atomics: Functional Specification 22.17.8 to 22.17.28.
namespace dxatom {

/// atomic_X and imm_atomic_X do the same to memory.
enum class Atomic : uint8_t {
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

inline constexpr std::array kAtomics{
    Atomic::and_, Atomic::or_,  Atomic::xor_, Atomic::iadd,     Atomic::imax,  Atomic::imin,
    Atomic::umax, Atomic::umin, Atomic::exch, Atomic::cmp_exch, Atomic::alloc, Atomic::consume};

constexpr std::string_view name_of(Atomic atomic) {
  return std::array{
      "and",  "or",   "xor",  "iadd",     "imax",  "imin",
      "umax", "umin", "exch", "cmp_exch", "alloc", "consume"}[static_cast<size_t>(atomic)];
}

/// The word that an atomic leaves where `old` was.
template <class V>
constexpr V updated(Atomic atomic, const V& old, const V& compare, const V& value) {
  switch (atomic) {
    case Atomic::and_: return old & value;
    case Atomic::or_: return old | value;
    case Atomic::xor_: return old ^ value;
    case Atomic::iadd: return old + value;
    case Atomic::imax: return max_signed(old, value);
    case Atomic::imin: return min_signed(old, value);
    case Atomic::umax: return max_unsigned(old, value);
    case Atomic::umin: return min_unsigned(old, value);
    case Atomic::exch: return value;
    case Atomic::cmp_exch: return choose(equal(old, compare), value, old);
    case Atomic::alloc: return old + V(1);
    case Atomic::consume: break;
  }
  return old - V(1);
}

/// What the imm_ form returns: the word from before, except that consume gives the one after.
template <class V>
constexpr V returned(Atomic atomic, const V& old, const V& next) {
  return atomic == Atomic::consume ? next : old;
}

constexpr bool uses_counter(Atomic atomic) { return atomic >= Atomic::alloc; }

/// Whether the two leave the same word in either order, whatever their operands.
constexpr bool commute(Atomic a, Atomic b) {
  const auto adds = [](Atomic atomic) { return atomic == Atomic::iadd || uses_counter(atomic); };
  return (adds(a) && adds(b)) || (a == b && a != Atomic::exch && a != Atomic::cmp_exch);
}

/// Whether doing it twice leaves what doing it once does.
constexpr bool is_idempotent(Atomic atomic) {
  return atomic != Atomic::iadd && atomic != Atomic::xor_ && !uses_counter(atomic);
}

constexpr Atomic atomic_of(Opcode opcode) {
  using enum Opcode;
  if (opcode == atomic_and || opcode == imm_atomic_and) return Atomic::and_;
  if (opcode == atomic_or || opcode == imm_atomic_or) return Atomic::or_;
  if (opcode == atomic_xor || opcode == imm_atomic_xor) return Atomic::xor_;
  if (opcode == atomic_iadd || opcode == imm_atomic_iadd) return Atomic::iadd;
  if (opcode == atomic_imax || opcode == imm_atomic_imax) return Atomic::imax;
  if (opcode == atomic_imin || opcode == imm_atomic_imin) return Atomic::imin;
  if (opcode == atomic_umax || opcode == imm_atomic_umax) return Atomic::umax;
  if (opcode == atomic_umin || opcode == imm_atomic_umin) return Atomic::umin;
  if (opcode == atomic_cmp_store || opcode == imm_atomic_cmp_exch) return Atomic::cmp_exch;
  if (opcode == imm_atomic_exch) return Atomic::exch;
  return opcode == imm_atomic_alloc ? Atomic::alloc : Atomic::consume;
}

}  // namespace dxatom
