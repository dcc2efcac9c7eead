// Expressions over two or three variables and as few constants. With so small a vocabulary,
// operands often are equal, opposite or neutral, which is what algebraic rewrites look for.

#include "fuzz/generate/dataflow/writer.h"

namespace dxatom::dataflow {

Operand Writer::select(Lanes lanes, const Operand& truth, const Operand& a, const Operand& b) {
  if (!has(Feature::branches) || !std::has_single_bit(lanes) || !random_.one_in(3))
    return compute(Opcode::movc, lanes, {truth, a, b}, false);
  const Operand merged = scratch(lanes);
  const bool has_else = random_.one_in(2);
  if (!has_else) code_.emit(Opcode::mov, {merged, b});
  code_.emit(Opcode::if_, {truth}, dxbc::control::kNonzero);
  code_.emit(Opcode::mov, {merged, a});
  if (has_else) {
    code_.emit(Opcode::else_);
    code_.emit(Opcode::mov, {merged, b});
  }
  code_.emit(Opcode::endif);
  return as_source(merged);
}

void Writer::integer_expression() {
  using enum Opcode;
  const Lanes chosen = lanes();
  std::vector<Operand> numbers{jump_variable(chosen), jump_variable(chosen)}, truths;
  const std::array words{constant_word(), constant_word(), 0U, random_.pick({1U, kAllBits})};
  const std::array plain{random_.pick(opcodes_), random_.pick(opcodes_),
                         random_.pick({iadd, and_, or_, ineg})};
  const auto recent = [&](const std::vector<Operand>& of) {
    return random_.one_in(2) ? of.back() : random_.pick(of);
  };
  const auto number = [&] {
    if (!truths.empty() && random_.one_in(8)) return recent(truths);
    return random_.one_in(2) ? recent(numbers)
                             : literal(chosen, [word = random_.pick(words)] { return word; });
  };
  Operand last;
  const auto step = [&](Opcode opcode, Operand main, const std::function<Operand()>& other) {
    std::vector<Operand> sources(info(opcode).operand_count - info(opcode).destinations);
    for (Operand& source : sources) source = other();
    sources[random_.below(static_cast<uint32_t>(sources.size()))] = std::move(main);
    return last = compute(opcode, chosen, std::move(sources), false);
  };
  for (uint32_t left = 3 + random_.below(5); left > 0; --left) {
    const uint32_t kind = random_.below(truths.empty() ? 4 : 8);
    if (kind < 2) {
      const Opcode opcode = random_.pick(plain);
      numbers.push_back(step(opcode, recent(numbers), number));
    } else if (kind < 4) {
      const Opcode opcode = random_.pick({ieq, ine, ult, uge, ilt, ige});
      truths.push_back(step(opcode, recent(numbers), number));
    } else if (kind == 4) {
      const Opcode opcode = random_.pick({and_, or_, xor_, not_, ieq, ine});
      truths.push_back(step(opcode, recent(truths),
                            [&] { return random_.one_in(4) ? number() : recent(truths); }));
    } else {
      const std::array operands{recent(truths), number(), number()};
      numbers.push_back(last = select(chosen, operands[0], operands[1], operands[2]));
    }
  }
  code_.emit(mov, {destination(chosen), last});
}

// Each value is below 2^whole and a multiple of 2^-fraction. While those add up to 24, it is exact.
void Writer::float_expression() {
  using enum Opcode;
  struct Float {
    Operand operand;
    uint32_t whole = 6, fraction = 2;
  };
  const Lanes chosen = lanes();
  std::vector<Float> values{{small_float(chosen)}, {small_float(chosen)}};
  const auto variable = [&] { return random_.one_in(2) ? values.back() : random_.pick(values); };
  const auto any = [&] {
    if (!random_.one_in(3)) return variable();
    const float constant = random_.pick({0.0F, 1.0F, -1.0F, 0.5F, 2.0F});
    return Float{splat(chosen, std::bit_cast<uint32_t>(constant)), 2, 1};
  };
  const auto compare = [&](bool is_last) {
    const Opcode opcode = random_.pick({eq, ne, lt, ge});
    std::vector sources{variable().operand, any().operand};
    if (random_.one_in(2)) std::swap(sources[0], sources[1]);
    Operand truth = float_step(opcode, chosen, std::move(sources));
    if (is_last) code_.emit(mov, {destination(chosen), truth});
    return truth;
  };
  for (uint32_t left = 1 + random_.below(5); left > 0; --left) {
    const Opcode opcode = random_.pick({add, add, mul, mad, min, max, mov, movc, movc, frc,
                                        round_ne, round_ne, round_ni, round_pi, round_z});
    const std::array of{variable(), any(), any()};
    const bool multiplies = opcode == mul || opcode == mad;
    Float result{
        {},
        1 + std::max(multiplies ? of[0].whole + of[1].whole : std::max(of[0].whole, of[1].whole),
                     of[2].whole),
        std::max(
            multiplies ? of[0].fraction + of[1].fraction : std::max(of[0].fraction, of[1].fraction),
            of[2].fraction)};
    if (result.whole + result.fraction > 24) continue;
    std::vector sources{of[0].operand, of[1].operand, of[2].operand};
    sources.resize(info(opcode).operand_count - 1);
    if (opcode == movc) sources[0] = compare(false);
    result.operand = float_step(opcode, chosen, std::move(sources));
    values.push_back(std::move(result));
  }
  if (random_.one_in(4)) {
    compare(true);
  } else {
    to_integer(chosen, values.back().operand);
  }
}

}  // namespace dxatom::dataflow
