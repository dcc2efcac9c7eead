#include "model/dxbc/lower/instruction_lowering.h"
#include "model/error.h"

namespace dxatom::dxbc {
namespace {

FloatOp float_op_of(Opcode opcode, bool second) {
  switch (opcode) {
    case Opcode::add: return FloatOp::add;
    case Opcode::mul: return FloatOp::mul;
    case Opcode::mad: return FloatOp::mad;
    case Opcode::div: return FloatOp::div;
    case Opcode::min: return FloatOp::min;
    case Opcode::max: return FloatOp::max;
    case Opcode::eq: return FloatOp::eq;
    case Opcode::ne: return FloatOp::ne;
    case Opcode::lt: return FloatOp::lt;
    case Opcode::ge: return FloatOp::ge;
    case Opcode::rcp: return FloatOp::rcp;
    case Opcode::rsq: return FloatOp::rsq;
    case Opcode::sqrt: return FloatOp::sqrt;
    case Opcode::exp: return FloatOp::exp2;
    case Opcode::log: return FloatOp::log2;
    case Opcode::frc: return FloatOp::fract;
    case Opcode::round_ne: return FloatOp::round_even;
    case Opcode::round_ni: return FloatOp::floor;
    case Opcode::round_pi: return FloatOp::ceil;
    case Opcode::round_z: return FloatOp::trunc;
    case Opcode::itof: return FloatOp::from_sint;
    case Opcode::utof: return FloatOp::from_uint;
    case Opcode::sincos: return second ? FloatOp::cos : FloatOp::sin;
    default: throw InternalError(fmt::format("{} has no float rule", info(opcode).mnemonic));
  }
}

}  // namespace

/// Whether refactoring is allowed, and none of the components in this mask is precise.
bool InstructionLowering::allows_fast_math(uint32_t components) const {
  return declared_.refactoring_allowed && (control::kPrecise.get(at_->controls) & components) == 0;
}

ir::Reg InstructionLowering::convert(FloatOp op, Reg value, uint32_t width) {
  return out_.produce(
      ir::FloatArith{{op, allows_fast_math(), static_cast<uint8_t>(width)}, {value}});
}

// Its terms may always be fused and summed in any order (3.1.3.2), which is fast math within the
// one instruction.
void InstructionLowering::lower_dot_product() {
  const uint32_t terms = at_->opcode == Opcode::dp2 ? 2 : at_->opcode == Opcode::dp3 ? 3 : 4;
  bool alone = true;
  for (const uint8_t c : components_of(at_->operands[0])) alone &= !allows_fast_math(1U << c);
  const auto isolated = [&](Reg value) { return alone ? convert(FloatOp::opaque, value) : value; };
  Reg sum = ir::kZero;
  for (uint32_t c = 0; c < terms; ++c) {
    const Reg a = isolated(source(at_->operands[1], c, OperandRole::float_source));
    const Reg b = isolated(source(at_->operands[2], c, OperandRole::float_source));
    const Reg product = out_.produce(ir::FloatArith{{FloatOp::mul, true}, {a, b}});
    sum = c == 0 ? product : out_.produce(ir::FloatArith{{FloatOp::add, true}, {sum, product}});
  }
  sum = isolated(sum);
  write_results({Vector{sum, sum, sum, sum}});
}

ir::Reg InstructionLowering::arithmetic(uint8_t component, bool second) {
  const OpcodeInfo& opcode = info(at_->opcode);
  Vector sources{};
  for (size_t s = opcode.destinations; s < opcode.operand_count; ++s)
    sources[s - opcode.destinations] = source(at_->operands[s], component, opcode.roles[s]);
  if (opcode.category == Category::integer)
    return lower_integer(out_, at_->opcode, second, sources);
  if (at_->opcode == Opcode::f16tof32) return convert(FloatOp::from_small, sources[0], 16);
  if (at_->opcode == Opcode::f32tof16) return convert(FloatOp::to_small, sources[0], 16);
  return out_.produce(
      ir::FloatArith{{float_op_of(at_->opcode, second), allows_fast_math(1U << component)},
                     {sources[0], sources[1], sources[2]}});
}

void InstructionLowering::lower_arithmetic() {
  // Nothing says whether this negation is an integer's or a float's.
  if (at_->opcode == Opcode::f16tof32 && at_->operands[1].negate)
    return write_open(Reason::unmodelled_instruction);
  Results results{};
  for (size_t d = 0; d < info(at_->opcode).destinations; ++d) {
    for (const uint8_t c : components_of(at_->operands[d])) results[d][c] = arithmetic(c, d == 1);
  }
  write_results(results);
}

}  // namespace dxatom::dxbc
