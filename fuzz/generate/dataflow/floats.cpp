// Conversions, and float arithmetic that has one legal result. Its operands are quarters up to 32,
// so that nothing rounds. A zero's sign is never stored.

#include "fuzz/generate/dataflow/writer.h"

namespace dxatom::dataflow {
namespace {

uint32_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }

}  // namespace

Operand Writer::small_float(Lanes lanes) {
  if (random_.one_in(2)) return swizzled(code_.constant({kSmallFloats}), lanes);
  const bool is_signed = random_.one_in(2);
  Operand whole = compute(is_signed ? Opcode::ishr : Opcode::ushr, lanes,
                          {variable(lanes), splat(lanes, 27)}, false);
  whole.negate = is_signed && has(Feature::modifiers) && random_.one_in(3);
  return compute(is_signed ? Opcode::itof : Opcode::utof, lanes, {whole}, false);
}

Operand Writer::float_step(Opcode opcode, Lanes lanes, std::vector<Operand> sources) {
  if (!has(Feature::modifiers)) return compute(opcode, lanes, std::move(sources), false);
  for (Operand& source : std::span(sources).subspan(opcode == Opcode::movc ? 1 : 0)) {
    source.negate = source.literal.empty() && random_.one_in(3);
    source.absolute = source.literal.empty() && random_.one_in(4);
  }
  Operand result = compute(opcode, lanes, std::move(sources), false);
  const bool compares = dxbc::is_one_of(opcode, {Opcode::eq, Opcode::ne, Opcode::lt, Opcode::ge});
  if (!compares && random_.one_in(5))
    code_.program.instructions.back().controls |= dxbc::control::kSaturate;
  return result;
}

void Writer::to_integer(Lanes lanes, Operand value) {
  using enum Opcode;
  if (random_.one_in(2)) value = compute(mul, lanes, {value, splat(lanes, bits_of(16))}, false);
  const Opcode conversion = random_.pick({ftoi, ftoi, ftou});
  value.absolute = conversion == ftou && !has(Feature::edges);
  compute(conversion, lanes, {value}, true);
}

void Writer::dot_product() {
  const Lanes chosen = lanes();
  const Opcode product = random_.pick({Opcode::dp2, Opcode::dp3, Opcode::dp4});
  Operand weights = small_float(0xf);
  // As fxc picks a component at run time.
  if (random_.one_in(2)) {
    const Operand picked = compute(
        Opcode::ieq, 0xf, {broadcast(bits_of_variable(3)), dxbc::literal({0, 1, 2, 3})}, false);
    weights = compute(Opcode::and_, 0xf, {picked, splat(0xf, bits_of(1))}, false);
  }
  to_integer(chosen, float_step(product, chosen, {small_float(0xf), weights}));
}

// NaNs, infinities, and values at the ends of the integers. What comes out is an integer.
void Writer::edge_floats() {
  using enum Opcode;
  const Lanes chosen = lanes();
  const auto edge = [&] { return swizzled(code_.constant({kEdgeFloats}), chosen); };
  Operand value = edge();
  const Opcode opcode = random_.pick({ftoi, ftou, eq, ne, lt, ge, min, max, mov, round_ne});
  if (dxbc::is_one_of(opcode, {eq, ne, lt, ge})) {
    const Operand other = random_.one_in(4) ? value : edge();
    const bool inverts = random_.one_in(2);
    value = compute(opcode, chosen, {value, other}, !inverts);
    if (inverts) compute(not_, chosen, {value}, true);
  } else if (opcode == ftoi || opcode == ftou) {
    compute(opcode, chosen, {value}, true);
  } else {
    std::vector<Operand> sources{value};
    if (opcode == min || opcode == max) sources.push_back(small_float(chosen));
    value = compute(opcode, chosen, std::move(sources), false);
    if (opcode == mov) code_.program.instructions.back().controls |= dxbc::control::kSaturate;
    compute(ge, chosen, {value, small_float(chosen)}, true);
  }
}

// The bits of these results are kept, so none is a zero with a sign.
void Writer::half_floats() {
  using enum Opcode;
  const Lanes chosen = lanes();
  const auto with_bits = [&](uint32_t kept, uint32_t set) {
    const Operand part = compute(and_, chosen, {variable(chosen), splat(chosen, kept)}, false);
    return compute(or_, chosen, {part, splat(chosen, set)}, false);
  };
  switch (random_.below(3)) {
    case 0: compute(f16tof32, chosen, {with_bits(0xfffff7ff, 0x0400)}, true); break;
    case 1:
      // At the edges, the fraction has more bits than a half holds.
      compute(f32tof16, chosen,
              {with_bits(has(Feature::edges) ? 0x83ffffff : 0x83ffe000, 0x40000000)}, true);
      break;
    default: {
      const Opcode conversion = random_.pick({itof, utof});
      compute(conversion, chosen, {with_bits(0xffffff00, 0x100)}, true);
    }
  }
}

}  // namespace dxatom::dataflow
