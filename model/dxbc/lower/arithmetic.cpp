#include "model/dxbc/lower/operands.h"

namespace dxatom {
namespace {

enum class Treatment : uint8_t { integer, real, unmodelled };

Treatment treatment_of(const Instruction& each) {
  using enum Opcode;
  switch (each.opcode) {
    case ftoi:
    case ftou: return Treatment::integer;  // exact, and stated on the bits
    case itof:
    case utof: return Treatment::real;
    // Nothing says whether its negation is an integer's or a float's.
    case f16tof32: return each.operands[1].negate ? Treatment::unmodelled : Treatment::real;
    case deriv_rtx:
    case deriv_rty:
    case deriv_rtx_coarse:
    case deriv_rtx_fine:
    case deriv_rty_coarse:
    case deriv_rty_fine: return Treatment::unmodelled;
    default:
      // Doubles, attribute evaluation and tiled resources come after all that is modelled but msad.
      if (each.opcode > sync && each.opcode != msad) return Treatment::unmodelled;
      return info(each.opcode).shape.ends_with('f') ? Treatment::real : Treatment::integer;
  }
}

}  // namespace

bool Emitter::allows_fast_math(uint8_t component) const {
  return declared_.refactoring_allowed &&
         (control::kPrecise.get(at_->controls) >> component & 1) == 0;
}

Register Emitter::real(Opcode opcode, std::array<Register, 5> from, bool fast_math, bool second) {
  return produce({.kind = Step::Kind::real,
                  .opcode = opcode,
                  .fast_math = fast_math,
                  .second = second,
                  .from = from});
}

Register Emitter::convert(Conversion conversion, Register value, uint32_t width) {
  const bool fast_math = declared_.refactoring_allowed && control::kPrecise.get(at_->controls) == 0;
  return produce({.kind = Step::Kind::real,
                  .conversion = conversion,
                  .fast_math = fast_math,
                  .from = {value},
                  .length = width});
}

// Its terms may always be fused and summed in any order (3.1.3.2), which is refactoring within the
// one instruction.
Register Emitter::dot_product(uint32_t terms) {
  bool alone = true;
  for (const uint8_t c : components_of(at_->operands[0])) alone &= !allows_fast_math(c);
  const auto fenced = [&](Register value) {
    return alone ? convert(Conversion::settle, value) : value;
  };
  Register sum = fixed::kZero;
  for (uint32_t c = 0; c < terms; ++c) {
    const Register a = fenced(source(at_->operands[1], c, 'f'));
    const Register b = fenced(source(at_->operands[2], c, 'f'));
    const Register product = real(Opcode::mul, {a, b}, true);
    sum = c == 0 ? product : real(Opcode::add, {sum, product}, true);
  }
  return fenced(sum);
}

Register Emitter::arithmetic(uint8_t component, bool second) {
  const Opcode opcode = at_->opcode;
  const std::string_view shape = info(opcode).operands();
  const size_t first = info(opcode).destinations();
  std::array<Register, 5> from{};
  for (size_t s = first; s < shape.size(); ++s)
    from[s - first] = source(at_->operands[s], component, shape[s]);
  if (treatment_of(*at_) == Treatment::integer) return compute(opcode, from, second);
  if (opcode == Opcode::f16tof32) return convert(Conversion::from_small, from[0], 16);
  if (opcode == Opcode::f32tof16) return convert(Conversion::to_small, from[0], 16);
  return real(opcode, from, allows_fast_math(component), second);
}

void Emitter::emit_arithmetic() {
  const Opcode opcode = at_->opcode;
  if (treatment_of(*at_) == Treatment::unmodelled)
    return deliver_open(Reason::unmodelled_instruction);
  Results results{};
  if (opcode >= Opcode::dp2 && opcode <= Opcode::dp4) {
    results[0].fill(dot_product(opcode == Opcode::dp2 ? 2 : opcode == Opcode::dp3 ? 3 : 4));
    return deliver(results);
  }
  for (size_t d = 0; d < info(opcode).destinations(); ++d) {
    for (const uint8_t c : components_of(at_->operands[d])) results[d][c] = arithmetic(c, d == 1);
  }
  deliver(results);
}

}  // namespace dxatom
