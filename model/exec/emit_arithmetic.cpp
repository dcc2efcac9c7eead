#include "model/exec/emitter.h"

namespace dxatom {
namespace {

bool is_modelled(Opcode opcode) {
  using enum Opcode;
  if (opcode == ftoi || opcode == ftou) return true;
  return opcode <= msad && info(opcode).shape.find_first_of("fq") == std::string_view::npos &&
         opcode != itof && opcode != utof && opcode != f16tof32;
}

}  // namespace

void Emitter::emit_arithmetic() {
  if (!is_modelled(at_->opcode)) return deliver_open(Reason::unmodelled_instruction);
  const std::string_view shape = info(at_->opcode).operands();
  const size_t destinations = info(at_->opcode).destinations();
  Results results{};
  for (size_t d = 0; d < destinations; ++d) {
    for (const uint8_t c : components_of(at_->operands[d])) {
      std::array<Register, 5> from{};
      for (size_t s = destinations; s < shape.size(); ++s) {
        from[s - destinations] = source(at_->operands[s], c, shape[s]);
      }
      results[d][c] = compute(at_->opcode, from, d == 1);
    }
  }
  deliver(results);
}

}  // namespace dxatom
