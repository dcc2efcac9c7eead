// Direct3D's integer instructions: Functional Specification 22.6, 22.9 and 22.11 to 22.13. They
// are total, so the masks and guards that make them so are spelled out here.

#include "model/dxbc/lower/integer.h"

#include "model/error.h"

namespace dxatom::dxbc {

ir::Reg lower_integer(ir::Builder& out, Opcode opcode, bool second,
                      const std::array<ir::Reg, 4>& sources) {
  using enum IntOp;
  using ir::kZero, ir::Reg;
  const auto [a, b, c, d] = sources;
  const auto op = [&](IntOp which, auto... operands) { return out.integer(which, operands...); };
  const auto count = [&](Reg bits) { return op(and_, bits, out.constant(31)); };
  const auto bit_of = [&](Reg truth) { return op(and_, truth, out.constant(1)); };
  const auto low_bits = [&](Reg width) {
    return op(not_, op(shl, out.constant(kAllBits), count(width)));
  };
  const auto all_ones_if_zero = [&](Reg tested, Reg result) {
    return op(or_, result, op(eq, tested, kZero));
  };
  const auto first_bit = [&](Reg bits) { return all_ones_if_zero(bits, op(leading_zeros, bits)); };
  switch (opcode) {
    case Opcode::mov: return op(mov, a, b, c);
    case Opcode::not_: return op(not_, a);
    case Opcode::and_: return op(and_, a, b);
    case Opcode::or_: return op(or_, a, b);
    case Opcode::xor_: return op(xor_, a, b);
    case Opcode::iadd: return op(add, a, b);
    case Opcode::msad: return op(masked_sad, a, b, c);
    case Opcode::imax: return op(smax, a, b);
    case Opcode::imin: return op(smin, a, b);
    case Opcode::umax: return op(umax, a, b);
    case Opcode::umin: return op(umin, a, b);
    case Opcode::ieq: return op(eq, a, b);
    case Opcode::ine: return op(ne, a, b);
    case Opcode::ilt: return op(slt, a, b);
    case Opcode::ige: return op(sge, a, b);
    case Opcode::ult: return op(ult, a, b);
    case Opcode::uge: return op(uge, a, b);
    case Opcode::bfrev: return op(bit_reverse, a);
    case Opcode::countbits: return op(bit_count, a);
    case Opcode::movc: return op(select, a, b, c);
    case Opcode::ftou: return op(float_to_uint, a);
    case Opcode::ftoi: return op(float_to_sint, a);
    case Opcode::ineg: return op(sub, kZero, a);
    case Opcode::imad:
    case Opcode::umad: return op(mul_add, a, b, c);
    case Opcode::umul: return op(second ? mul : umul_high, a, b);
    case Opcode::imul: return op(second ? mul : smul_high, a, b);
    case Opcode::udiv:
      return all_ones_if_zero(b, op(second ? urem : udiv, a, op(umax, b, out.constant(1))));
    case Opcode::uaddc: return second ? bit_of(op(ult, op(not_, a), b)) : op(add, a, b);
    case Opcode::usubb: return second ? bit_of(op(ult, a, b)) : op(sub, a, b);
    case Opcode::swapc: return second ? op(select, a, b, c) : op(select, a, c, b);
    case Opcode::ishl: return op(shl, a, count(b));
    case Opcode::ushr: return op(lshr, a, count(b));
    case Opcode::ishr: return op(ashr, a, count(b));
    case Opcode::firstbit_hi: return first_bit(a);
    case Opcode::firstbit_shi: return first_bit(op(xor_, a, op(slt, a, kZero)));
    case Opcode::firstbit_lo: return first_bit(op(bit_reverse, a));
    // The sources of these three start with a width and an offset.
    case Opcode::ubfe: {
      const Reg mask = low_bits(a);
      return op(and_, op(lshr, c, count(b)), mask);
    }
    case Opcode::ibfe: {
      const Reg spare = count(op(sub, out.constant(32), a));
      const Reg field = op(ashr, op(shl, op(ashr, c, count(b)), spare), spare);
      return op(and_, field, op(ne, count(a), kZero));
    }
    case Opcode::bfi: {
      const Reg offset = count(b);
      const Reg mask = op(shl, low_bits(a), offset);
      return op(bit_select, mask, op(shl, c, offset), d);
    }
    default: throw InternalError(fmt::format("{} has no integer rule", info(opcode).mnemonic));
  }
}

}  // namespace dxatom::dxbc
