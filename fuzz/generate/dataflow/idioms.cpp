// The sequences that peephole optimisers match, and their near misses.

#include "fuzz/generate/dataflow/writer.h"
#include "model/strings.h"

namespace dxatom::dataflow {
namespace {

/// One instruction, which is any of `opcodes`. A letter stands for each source:
///
///   x y z    variables              a b c    the results of the first three steps
///   k j      any two literals       0 1 !    0, 1 and all ones
///   s t      two counts of bits     S        32 - s
///   p        1 << s                 m M      p - 1, and its complement
///   l h      31 and 16              X B      -x and -b
struct Step {
  std::vector<Opcode> opcodes;
  std::string_view sources;
  std::optional<bool> second;  // which of two results it takes
};

std::vector<std::vector<Step>> all_idioms() {
  using enum Opcode;
  const std::vector compare{ult, uge, ilt, ige, ieq, ine}, order{ult, uge, ilt, ige};
  const std::vector equal{ieq, ine}, logic{and_, or_, xor_}, right{ushr, ishr}, field{ubfe, ibfe};
  const std::vector shift{ishl, ushr, ishr}, extreme{umin, umax, imin, imax}, join{or_, iadd, xor_};
  return {
      // Comparisons, across an overflow or of what is partly known.
      {{{iadd}, "xk"}, {compare, "aj"}},
      {{{iadd}, "xk"}, {compare, "ja"}},
      {{{iadd}, "xs"}, {order, "at"}},
      {{{iadd}, "xk"}, {order, "ax"}},
      {{{iadd}, "yX"}, {compare, "a0"}},
      {{{iadd}, "xy"}, {{iadd}, "xz"}, {compare, "ab"}},
      {{{ineg, not_}, "x"}, {compare, "ak"}},
      {{{imul}, "xk", true}, {compare, "aj"}},
      {{shift, "xs"}, {compare, "ak"}},
      {{logic, "xm"}, {compare, "ap"}},
      {{logic, "xp"}, {equal, "ap"}},
      {{extreme, "xk"}, {compare, "ak"}},
      {{compare, "xk"}, {compare, "xj"}, {logic, "ab"}},
      {{compare, "xy"}, {compare, "yx"}, {logic, "ab"}},
      // Truth values as numbers.
      {{compare, "xy"}, {{not_, ineg}, "a"}},
      {{compare, "xy"}, {equal, "a0"}},
      {{compare, "xy"}, {compare, "a!"}},
      {{compare, "xy"}, {equal, "a1"}},
      {{compare, "xy"}, {logic, "ak"}},
      {{compare, "xy"}, {logic, "a1"}, {equal, "b0"}},
      {{compare, "xy"}, {{iadd, and_, ushr, umin}, "az"}},
      {{{ilt}, "0x"}, {{ilt}, "x0"}, {{iadd}, "aB"}},
      // Selections.
      {{compare, "xy"}, {{movc}, "axy"}},
      {{compare, "xy"}, {{movc}, "ayx"}},
      {{compare, "xk"}, {{movc}, "akx"}},
      {{compare, "xy"}, {{movc}, "a!0"}},
      {{compare, "xy"}, {{movc}, "a01"}},
      {{{movc}, "xkj"}, {compare, "ak"}},
      {{{movc}, "xk0"}, {{movc}, "ayz"}},
      {{{movc}, "xyk"}, {{movc}, "xaz"}},
      {{{not_}, "x"}, {{movc}, "ayz"}},
      {{{imax, imin}, "xX"}},
      {{extreme, "xk"}, {extreme, "aj"}},
      // Shifts and bit fields.
      {{{ishl}, "xs"}, {right, "as"}},
      {{shift, "xs"}, {shift, "at"}},
      {{right, "xs"}, {{ishl}, "as"}},
      {{shift, "xt"}, {{and_}, "am"}},
      {{logic, "xM"}, {shift, "as"}},
      {{{iadd}, "xk"}, {shift, "as"}},
      {{{ishl}, "xs"}, {right, "xS"}, {join, "ab"}},
      {{{and_}, "yl"}, {shift, "xa"}},
      {{{and_}, "ym"}, {shift, "xa"}},
      {{{ishl}, "1x"}, {{iadd}, "a!"}, {{and_}, "by"}},
      {{{and_}, "xm"}, {{and_}, "yM"}, {join, "ab"}},
      {{{and_}, "xm"}, {{ishl}, "ys"}, {join, "ab"}},
      {{shift, "xs"}, {field, "tsa"}},
      {{field, "stx"}, {field, "tsa"}},
      {{field, "sSx"}},
      {{field, "s0x"}, {compare, "ap"}},
      {{{bfi}, "stxy"}, {field, "sta"}},
      {{{bfi}, "stx0"}, {logic, "ay"}},
      {{{bfi}, "s0xy"}, {{bfi}, "Ssza"}},
      {{{bfi}, "hhxy"}, {right, "ah"}},
      {{{firstbit_hi, firstbit_shi}, "x"}, {{ineg}, "a"}, {{iadd}, "bl"}, {{movc}, "xc!"}},
      {{{firstbit_hi, firstbit_shi}, "x"}, {{ine}, "a!"}, {{xor_}, "al"}, {{movc}, "bc!"}},
      {{{bfrev}, "x"}, {{firstbit_hi, firstbit_lo, countbits, bfrev}, "a"}},
      {{logic, "xk"}, {{firstbit_hi, firstbit_lo, firstbit_shi, countbits}, "a"}},
      // Algebra.
      {{{iadd, and_, or_, xor_, umax, imin, umin, imax}, "x0"}},
      {{{iadd, and_, or_, xor_, umax, imin, umin, imax}, "x!"}},
      {{{iadd}, "xk"}, {{iadd}, "aj"}},
      {{{iadd}, "xy"}, {{iadd}, "aX"}},
      {{logic, "xk"}, {logic, "aj"}},
      {{logic, "xy"}, {logic, "ax"}},
      {{{ineg, not_}, "x"}, {{ineg, not_}, "a"}},
      {{{not_}, "x"}, {{not_}, "y"}, {logic, "ab"}},
      {{{imad, umad}, "xkj"}, {{imad, umad}, "apy"}},
      {{{imul, umul, udiv}, "xp"}},
      {{{imul, umul, udiv}, "xk"}},
      {{{imul}, "xk", true}, {{udiv}, "ak"}},
      {{{udiv}, "xk", false}, {{udiv}, "aj"}},
      {{{udiv}, "xk", false}, {{imad}, "akX"}},
      {{{uaddc, usubb}, "xk", true}, {{iadd}, "ay"}},
  };
}

}  // namespace

void Writer::idiom() {
  static const auto kIdioms = all_idioms();
  const Lanes chosen = lanes();
  const uint32_t s = 1 + random_.below(31), power = 1U << s;
  const std::map<char, uint32_t> words{{'k', constant_word()},
                                       {'j', constant_word()},
                                       {'0', 0},
                                       {'1', 1},
                                       {'!', kAllBits},
                                       {'s', s},
                                       {'S', 32 - s},
                                       {'t', 1 + random_.below(31)},
                                       {'p', power},
                                       {'m', power - 1},
                                       {'M', 0 - power},
                                       {'l', 31},
                                       {'h', 16}};
  std::map<char, Operand> values;
  const auto operand_for = [&](char letter) {
    const bool misses = random_.one_in(12);
    if (words.contains(letter)) {
      const uint32_t word = words.at(letter) + (misses ? random_.pick({1U, kAllBits}) : 0);
      return literal(chosen, [&] { return word; });
    }
    const char name = to_lower(letter);
    if (!values.contains(name)) values[name] = variable(chosen);
    Operand value = misses && name >= 'x' ? variable(chosen) : values[name];
    value.negate = name != letter;
    return value;
  };
  // The first are sums that are compared, which nearly every shader has.
  const std::vector<Step>& steps =
      kIdioms[random_.below(random_.one_in(5) ? 3 : static_cast<uint32_t>(kIdioms.size()))];
  for (char name = 'a'; const Step& step : steps) {
    std::vector<Operand> sources;
    for (const char letter : step.sources) sources.push_back(operand_for(letter));
    const Opcode opcode = random_.pick(step.opcodes);
    values[name++] = compute(opcode, chosen, sources, &step == &steps.back(), step.second);
  }
}

}  // namespace dxatom::dataflow
