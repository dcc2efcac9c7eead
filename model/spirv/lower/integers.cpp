// Integer and Boolean instructions. Nothing is masked or guarded that SPIR-V leaves undefined.

#include <spirv/unified1/GLSL.std.450.h>

#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {
namespace {

struct IntegerRule {
  IntOp op;
  bool swaps = false;
};

std::optional<IntegerRule> integer_rule_of(spv::Op opcode) {
  using enum IntOp;
  switch (opcode) {
    case spv::OpIAdd: return {{add}};
    case spv::OpISub: return {{sub}};
    case spv::OpIMul: return {{mul}};
    case spv::OpShiftLeftLogical: return {{shl}};
    case spv::OpShiftRightLogical: return {{lshr}};
    case spv::OpShiftRightArithmetic: return {{ashr}};
    case spv::OpLogicalAnd:
    case spv::OpBitwiseAnd: return {{and_}};
    case spv::OpLogicalOr:
    case spv::OpBitwiseOr: return {{or_}};
    case spv::OpBitwiseXor: return {{xor_}};
    case spv::OpLogicalNot:
    case spv::OpNot: return {{not_}};
    case spv::OpBitReverse: return {{bit_reverse}};
    case spv::OpBitCount: return {{bit_count}};
    case spv::OpSelect: return {{select}};
    case spv::OpLogicalEqual:
    case spv::OpIEqual: return {{eq}};
    case spv::OpLogicalNotEqual:
    case spv::OpINotEqual: return {{ne}};
    case spv::OpULessThan: return {{ult}};
    case spv::OpUGreaterThan: return {{ult, true}};
    case spv::OpUGreaterThanEqual: return {{uge}};
    case spv::OpULessThanEqual: return {{uge, true}};
    case spv::OpSLessThan: return {{slt}};
    case spv::OpSGreaterThan: return {{slt, true}};
    case spv::OpSGreaterThanEqual: return {{sge}};
    case spv::OpSLessThanEqual: return {{sge, true}};
    default: return std::nullopt;
  }
}

}  // namespace

Scalars Lowering::each_component(size_t first, const std::function<Reg(Reg, Reg, Reg, Reg)>& rule) {
  const size_t count = std::min<size_t>(at_->from(first).size(), 4);
  size_t components = 1;
  for (size_t i = 0; i < count; ++i) components = std::max(components, scalars(first + i).size());
  if (types_.scalars(at_->type) % components != 0) unsupported("on these types");
  Scalars result;
  for (size_t c = 0; c < components; ++c) {
    std::array<Reg, 4> operands{};
    for (size_t i = 0; i < count; ++i)
      operands.at(i) = scalars(first + i).at(scalars(first + i).size() == 1 ? 0 : c);
    result.push_back(std::apply(rule, operands));
  }
  return result;
}

Reg Lowering::defined_if(Reg condition, Reg result) {
  if (out_.constant_in(condition) == kAllBits) return result;
  return op(IntOp::select, condition, result, out_.open(Reason::undefined_operation));
}

Reg Lowering::divide(Reg a, Reg b) {
  using enum IntOp;
  const spv::Op opcode = at_->opcode;
  const bool is_signed = opcode == spv::OpSDiv || opcode == spv::OpSRem;
  Reg is_undefined = op(eq, b, ir::kZero);
  if (is_signed) {
    const Reg overflows = op(and_, op(eq, a, word(kSignBit)), op(eq, b, word(kAllBits)));
    is_undefined = op(or_, is_undefined, overflows);
  }
  undefined_behaviour_if(is_undefined, Reason::undefined_operation);
  const IntOp which = opcode == spv::OpUDiv || opcode == spv::OpSDiv ? udiv : urem;
  if (!is_signed) return op(which, a, op(umax, b, word(1)));
  const auto negated_if = [&](Reg truth, Reg value) {
    return op(sub, op(xor_, value, truth), truth);
  };
  const Reg sign_a = op(slt, a, ir::kZero), sign_b = op(slt, b, ir::kZero);
  const Reg divisor = op(umax, negated_if(sign_b, b), word(1));
  return negated_if(which == udiv ? op(xor_, sign_a, sign_b) : sign_a,
                    op(which, negated_if(sign_a, a), divisor));
}

// The counts of these shifts are masked, so that only a field past bit 32 is undefined.
Reg Lowering::bit_field(Reg base, Reg inserted, Reg offset, Reg count) {
  using enum IntOp;
  const Reg whole = word(32);
  const Reg fits = op(and_, op(uge, whole, offset), op(uge, op(sub, whole, offset), count));
  const Reg shift = op(and_, offset, word(31));
  if (at_->opcode == spv::OpBitFieldSExtract) {
    const Reg spare = op(and_, op(sub, whole, count), word(31));
    const Reg field = op(ashr, op(shl, op(ashr, base, shift), spare), spare);
    return defined_if(fits, op(and_, field, op(ne, count, ir::kZero)));
  }
  const Reg ones =
      op(or_, op(not_, op(shl, word(kAllBits), op(and_, count, word(31)))), op(eq, count, whole));
  if (at_->opcode == spv::OpBitFieldUExtract)
    return defined_if(fits, op(and_, op(lshr, base, shift), ones));
  return defined_if(fits, op(bit_select, op(shl, ones, shift), op(shl, inserted, shift), base));
}

std::optional<Scalars> Lowering::integer() {
  using enum IntOp;
  const auto binary = [&](auto rule) {
    return each_component(0, [&](Reg a, Reg b, Reg, Reg) { return rule(a, b); });
  };
  const auto pair_of = [&](IntOp first, auto second) {
    Scalars both = binary([&](Reg a, Reg b) { return op(first, a, b); });
    std::ranges::copy(binary(second), std::back_inserter(both));
    return both;
  };
  const auto bit_of = [&](Reg truth) { return op(and_, truth, word(1)); };
  if (const std::optional<IntegerRule> rule = integer_rule_of(at_->opcode)) {
    return each_component(0, [&](Reg a, Reg b, Reg c, Reg) {
      return rule->swaps ? op(rule->op, b, a) : op(rule->op, a, b, c);
    });
  }
  switch (at_->opcode) {
    case spv::OpSNegate: return binary([&](Reg a, Reg) { return op(sub, ir::kZero, a); });
    case spv::OpUDiv:
    case spv::OpUMod:
    case spv::OpSDiv:
    case spv::OpSRem: return binary([&](Reg a, Reg b) { return divide(a, b); });
    case spv::OpIAddCarry:
      return pair_of(add, [&](Reg a, Reg b) { return bit_of(op(ult, op(not_, a), b)); });
    case spv::OpISubBorrow:
      return pair_of(sub, [&](Reg a, Reg b) { return bit_of(op(ult, a, b)); });
    case spv::OpUMulExtended:
      return pair_of(mul, [&](Reg a, Reg b) { return op(umul_high, a, b); });
    case spv::OpSMulExtended:
      return pair_of(mul, [&](Reg a, Reg b) { return op(smul_high, a, b); });
    case spv::OpBitFieldInsert:
      return each_component(0, [&](auto... operands) { return bit_field(operands...); });
    case spv::OpBitFieldUExtract:
    case spv::OpBitFieldSExtract:
      return each_component(0, [&](Reg base, Reg offset, Reg count, Reg) {
        return bit_field(base, ir::kZero, offset, count);
      });
    case spv::OpAny:
    case spv::OpAll: {
      Reg all = scalar(0);
      for (const Reg each : std::span(scalars(0)).subspan(1))
        all = op(at_->opcode == spv::OpAny ? or_ : and_, all, each);
      return Scalars{all};
    }
    default: return std::nullopt;
  }
}

std::optional<Scalars> Lowering::extended_integer(uint32_t which) {
  using enum IntOp;
  const auto each = [&](auto rule) {
    return each_component(2, [&](Reg a, Reg b, Reg c, Reg) { return rule(a, b, c); });
  };
  const auto plain = [&](IntOp named) {
    return each([&](Reg a, Reg b, Reg) { return op(named, a, b); });
  };
  const auto clamp = [&](IntOp max, IntOp min, IntOp at_least) {
    return each([&](Reg a, Reg low, Reg high) {
      return defined_if(op(at_least, high, low), op(min, op(max, a, low), high));
    });
  };
  const auto highest_bit = [&](Reg a) { return op(sub, word(31), op(leading_zeros, a)); };
  switch (which) {
    case GLSLstd450UMin: return plain(umin);
    case GLSLstd450UMax: return plain(umax);
    case GLSLstd450SMin: return plain(smin);
    case GLSLstd450SMax: return plain(smax);
    case GLSLstd450UClamp: return clamp(umax, umin, uge);
    case GLSLstd450SClamp: return clamp(smax, smin, sge);
    case GLSLstd450SAbs:
      return each([&](Reg a, Reg, Reg) { return op(smax, a, op(sub, ir::kZero, a)); });
    case GLSLstd450FindUMsb: return each([&](Reg a, Reg, Reg) { return highest_bit(a); });
    case GLSLstd450FindSMsb:
      return each([&](Reg a, Reg, Reg) { return highest_bit(op(xor_, a, op(slt, a, ir::kZero))); });
    case GLSLstd450FindILsb:
      return each([&](Reg a, Reg, Reg) {
        const Reg reversed = op(bit_reverse, a);
        return op(or_, op(leading_zeros, reversed), op(eq, reversed, ir::kZero));
      });
    default: return std::nullopt;
  }
}

}  // namespace dxatom::spirv
