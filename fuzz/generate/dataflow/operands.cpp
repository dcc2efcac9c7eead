// Where a statement's operands come from, and how its results reach the checksum.

#include <utility>

#include "fuzz/generate/dataflow/writer.h"

namespace dxatom::dataflow {

Lanes Writer::lanes() {
  return static_cast<Lanes>(has(Feature::vectors) && random_.one_in(2) ? 1 + random_.below(15)
                                                                       : 1U << random_.below(4));
}

uint32_t Writer::constant_word() {
  const uint32_t power = 1U << random_.below(32);
  switch (random_.below(8)) {
    case 0: return power;
    case 1: return random_.one_in(2) ? power - 1 : 0 - power;
    case 2: return random_.below(34);
    case 3: return random_.pick({0U, 1U, kAllBits});
    default: return random_.word();
  }
}

Operand Writer::splat(Lanes lanes, uint32_t word) {
  std::vector<uint32_t> words(std::has_single_bit(lanes) ? 1 : 4, word);
  for (size_t c = 0; c < words.size() && words.size() > 1; ++c) words[c] *= lanes >> c & 1;
  return dxbc::literal(std::move(words));
}

Operand Writer::masked(const Arg& reg, Lanes lanes) {
  return reg[dxbc::letters_of(lanes)].fitted_to({dxbc::OperandRole::destination});
}

Operand Writer::swizzled(Operand reg, Lanes lanes, uint8_t from) {
  const int first = std::countr_zero(lanes);
  for (int c = first; c < first + 4; ++c) {
    uint8_t& read = reg.swizzle.at(c % 4);
    do {
      read = static_cast<uint8_t>((lanes >> c & 1) != 0 ? random_.below(4) : reg.swizzle.at(first));
    } while ((from >> read & 1) == 0);
  }
  reg.selection = std::has_single_bit(lanes) ? dxbc::Selection::select : dxbc::Selection::swizzle;
  reg.mask = 0;
  return reg;
}

Operand Writer::variable(Lanes lanes) {
  using enum dxbc::RegisterFile;
  if (has(Feature::thread_ids) && random_.one_in(8)) {
    const dxbc::RegisterFile id =
        random_.pick({thread_id, group_id, id_in_group, flat_id_in_group});
    return swizzled({id}, lanes, id == flat_id_in_group ? 1 : 7);
  }
  if (has(Feature::tables) && random_.one_in(10)) {
    const dxbc::Index vector{random_.below(kWordVectors - 3), {bits_of_variable(3)}};
    return swizzled(random_.one_in(2) ? code_.constant(vector)
                                      : Operand{.file = immediate_constants, .indices = {vector}},
                    lanes);
  }
  if (random_.one_in(5)) return swizzled(code_.constant({random_.below(kWordVectors)}), lanes);
  if (results_.empty() || random_.one_in(3))
    return swizzled({.file = temp, .indices = {{pool_ + random_.below(kPool)}}}, lanes);
  const Operand& recent = results_[results_.size() - 1 - random_.below(3) % results_.size()];
  return swizzled(recent, lanes, recent.mask);
}

Operand Writer::source(Lanes lanes) {
  return random_.one_in(3) ? literal(lanes, [&] { return constant_word(); }) : variable(lanes);
}

Operand Writer::bits_of_variable(uint32_t bits) {
  const Operand part = scratch(1);
  code_.emit(Opcode::and_, {part, variable(), bits});
  return as_source(part);
}

Operand Writer::scratch(Lanes lanes) {
  if (scratch_used_ == scratch_.size()) scratch_.push_back(code_.new_temp());
  return masked(scratch_[scratch_used_++], lanes);
}

Operand Writer::destination(Lanes lanes, std::optional<uint32_t> other_than) {
  uint32_t temp = random_.below(kPool);
  if ((unmixed_.at(temp) & lanes) != 0) temp = random_.below(kPool);
  if (pool_ + temp == other_than) temp = (temp + 1) % kPool;
  return destination_in(temp, lanes);
}

Operand Writer::destination_in(uint32_t temp, Lanes lanes) {
  if ((unmixed_.at(temp) & lanes) != 0) mix_into_checksum(temp);
  unmixed_.at(temp) |= lanes;
  return results_.emplace_back(masked(dxbc::temp(pool_ + temp), lanes));
}

void Writer::mix_into_checksum(uint32_t temp) {
  const Lanes lanes = std::exchange(unmixed_.at(temp), 0);
  if (lanes == 0) return;
  const Operand sum = masked(checksum_, lanes);
  std::vector<Arg> arguments{sum, as_source(sum),
                             as_source(masked(dxbc::temp(pool_ + temp), lanes))};
  if (mixer_ == Opcode::imad) arguments.insert(arguments.begin() + 2, splat(lanes, 0x01000193));
  code_.emit(mixer_, arguments);
}

void Writer::flush() {
  for (uint32_t temp = 0; temp < kPool; ++temp) mix_into_checksum(temp);
}

}  // namespace dxatom::dataflow
