// Float instructions. Each becomes Direct3D's operation of that name, which is one of the things
// that Vulkan lets a device do: rounding, denormals and the sign of a zero are not what is checked.

#include <spirv/unified1/GLSL.std.450.h>

#include <bit>

#include "model/ir/uninterpreted.h"
#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {
namespace {

struct FloatRule {
  FloatOp op;
  bool swaps = false, inverts = false;
};

std::optional<FloatRule> float_rule_of(spv::Op opcode) {
  using enum FloatOp;
  switch (opcode) {
    case spv::OpFAdd: return {{add}};
    case spv::OpVectorTimesScalar:
    case spv::OpFMul: return {{mul}};
    case spv::OpFDiv: return {{div}};
    case spv::OpConvertSToF: return {{from_sint}};
    case spv::OpConvertUToF: return {{from_uint}};
    case spv::OpFOrdEqual: return {{eq}};
    case spv::OpFUnordNotEqual: return {{ne}};
    case spv::OpFOrdLessThan: return {{lt}};
    case spv::OpFOrdGreaterThan: return {{lt, true}};
    case spv::OpFOrdGreaterThanEqual: return {{ge}};
    case spv::OpFOrdLessThanEqual: return {{ge, true}};
    case spv::OpFUnordLessThan: return {{ge, false, true}};
    case spv::OpFUnordGreaterThan: return {{ge, true, true}};
    case spv::OpFUnordGreaterThanEqual: return {{lt, false, true}};
    case spv::OpFUnordLessThanEqual: return {{lt, true, true}};
    default: return std::nullopt;
  }
}

std::optional<FloatOp> float_function_of(uint32_t which) {
  using enum FloatOp;
  switch (which) {
    case GLSLstd450Fma: return mad;
    case GLSLstd450FMin:
    case GLSLstd450NMin: return min;
    case GLSLstd450FMax:
    case GLSLstd450NMax: return max;
    case GLSLstd450Exp2: return exp2;
    case GLSLstd450Log2: return log2;
    case GLSLstd450Sqrt: return sqrt;
    case GLSLstd450InverseSqrt: return rsq;
    case GLSLstd450Fract: return fract;
    case GLSLstd450Sin: return sin;
    case GLSLstd450Cos: return cos;
    case GLSLstd450RoundEven: return round_even;
    case GLSLstd450Floor: return floor;
    case GLSLstd450Ceil: return ceil;
    case GLSLstd450Trunc: return trunc;
    default: return std::nullopt;
  }
}

std::string_view derivative_of(spv::Op opcode) {
  switch (opcode) {
    case spv::OpDPdx:
    case spv::OpDPdxCoarse: return "deriv_rtx";
    case spv::OpDPdy:
    case spv::OpDPdyCoarse: return "deriv_rty";
    case spv::OpDPdxFine: return "deriv_rtx_fine";
    case spv::OpDPdyFine: return "deriv_rty_fine";
    default: return {};
  }
}

}  // namespace

Reg Lowering::float_op(FloatOp which, Reg a, Reg b, Reg c, uint8_t width) {
  return out_.produce(ir::FloatArith{{which, false, width}, {a, b, c}});
}

Reg Lowering::number(float value) { return word(std::bit_cast<Word>(value)); }

std::optional<Scalars> Lowering::floating() {
  using enum FloatOp;
  const auto each = [&](auto rule) {
    return each_component(0, [&](Reg a, Reg b, Reg, Reg) { return rule(a, b); });
  };
  const auto negated = [&](Reg a) { return op(IntOp::xor_, a, word(kSignBit)); };
  const auto differs = [&](Reg a, Reg b) {
    return op(IntOp::or_, float_op(lt, a, b), float_op(lt, b, a));
  };
  const auto converted = [&](IntOp which, Reg a, Reg not_too_low, float limit) {
    return defined_if(op(IntOp::and_, not_too_low, float_op(lt, a, number(limit))), op(which, a));
  };
  if (const std::optional<FloatRule> rule = float_rule_of(at_->opcode)) {
    return each([&](Reg a, Reg b) {
      const Reg result = rule->swaps ? float_op(rule->op, b, a) : float_op(rule->op, a, b);
      return rule->inverts ? op(IntOp::not_, result) : result;
    });
  }
  if (const std::string_view kind = derivative_of(at_->opcode); !kind.empty())
    return each([&](Reg a, Reg) { return derivative(out_, kind, a); });
  switch (at_->opcode) {
    case spv::OpFNegate: return each([&](Reg a, Reg) { return negated(a); });
    case spv::OpFSub: return each([&](Reg a, Reg b) { return float_op(add, a, negated(b)); });
    case spv::OpFOrdNotEqual: return each(differs);
    case spv::OpFUnordEqual:
      return each([&](Reg a, Reg b) { return op(IntOp::not_, differs(a, b)); });
    case spv::OpIsNan: return each([&](Reg a, Reg) { return float_op(ne, a, a); });
    case spv::OpIsInf:
      return each([&](Reg a, Reg) {
        return op(IntOp::eq, op(IntOp::and_, a, word(~kSignBit)), word(0x7f800000));
      });
    case spv::OpConvertFToU:
      return each([&](Reg a, Reg) {
        return converted(IntOp::float_to_uint, a, float_op(lt, number(-1), a), 0x1p32F);
      });
    case spv::OpConvertFToS:
      return each([&](Reg a, Reg) {
        return converted(IntOp::float_to_sint, a, float_op(ge, a, number(-0x1p31F)), 0x1p31F);
      });
    case spv::OpDot: {
      Reg sum = float_op(mul, scalar(0), scalar(1));
      for (size_t c = 1; c < scalars(0).size(); ++c)
        sum = float_op(add, sum, float_op(mul, scalars(0)[c], scalars(1).at(c)));
      return Scalars{sum};
    }
    default: return std::nullopt;
  }
}

Scalars Lowering::extended() {
  using enum FloatOp;
  constexpr uint8_t kHalf = 16;
  const std::string_view set = module_.definition((*at_)[0]).string_at(0);
  if (set.starts_with("NonSemantic.")) return {};
  if (set != "GLSL.std.450") unsupported();
  const uint32_t which = (*at_)[1];
  const auto each = [&](auto rule) {
    return each_component(2, [&](Reg a, Reg b, Reg c, Reg) { return rule(a, b, c); });
  };
  if (std::optional<Scalars> result = extended_integer(which)) return std::move(*result);
  if (which == GLSLstd450FMin || which == GLSLstd450FMax || which == GLSLstd450FClamp) {
    for (const Id operand : at_->from(2)) {
      for (const Reg a : value(operand).scalars)
        out_.emit(ir::Assumption{"FMin, FMax and FClamp pass over a NaN", float_op(ne, a, a)});
    }
  }
  if (const std::optional<FloatOp> named = float_function_of(which))
    return each([&](Reg a, Reg b, Reg c) { return float_op(*named, a, b, c); });
  switch (which) {
    case GLSLstd450FAbs:
      return each([&](Reg a, Reg, Reg) { return op(IntOp::and_, a, word(~kSignBit)); });
    case GLSLstd450FClamp:
    case GLSLstd450NClamp:
      return each(
          [&](Reg a, Reg low, Reg high) { return float_op(min, float_op(max, a, low), high); });
    case GLSLstd450Pow:
      return each(
          [&](Reg a, Reg b, Reg) { return float_op(exp2, float_op(mul, float_op(log2, a), b)); });
    case GLSLstd450FSign:
      return each([&](Reg a, Reg, Reg) {
        const Reg below = op(IntOp::and_, float_op(lt, a, ir::kZero), number(-1));
        return op(IntOp::select, float_op(lt, ir::kZero, a), number(1), below);
      });
    case GLSLstd450PackHalf2x16: {
      const Reg low = float_op(to_small, scalars(2).at(0), {}, {}, kHalf);
      const Reg high = float_op(to_small, scalars(2).at(1), {}, {}, kHalf);
      return {op(IntOp::or_, low, op(IntOp::shl, high, word(kHalf)))};
    }
    case GLSLstd450UnpackHalf2x16:
      return {float_op(from_small, scalar(2), {}, {}, kHalf),
              float_op(from_small, op(IntOp::lshr, scalar(2), word(kHalf)), {}, {}, kHalf)};
    default: unsupported();
  }
}

}  // namespace dxatom::spirv
