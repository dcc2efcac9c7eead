// A user's shader with a few changes to its code. The model says what the new shader must do, so a
// change need not keep its meaning. It keeps it valid, but not defined or terminating.

#include "fuzz/generate/families.h"
#include "fuzz/generate/random.h"
#include "model/dxbc/edit.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"

namespace dxatom {
namespace {

/// Opcodes that take the same operands, of which the model gives exact results.
bool are_alike(const dxbc::OpcodeInfo& a, const dxbc::OpcodeInfo& b) {
  using enum dxbc::Opcode;
  const auto is_exact = [](const dxbc::OpcodeInfo& each) {
    return (each.category == dxbc::Category::integer || is_atomic(each.opcode)) &&
           !dxbc::is_one_of(each.opcode, {ftoi, ftou, msad, mov, movc, uaddc, usubb});
  };
  return is_exact(a) && is_exact(b) && a.category == b.category &&
         a.destinations == b.destinations && a.operand_count == b.operand_count;
}

void change_opcode(dxbc::Instruction& each, bool is_model_5, Random& random) {
  std::vector<dxbc::Opcode> others{each.opcode};
  for (const dxbc::OpcodeInfo& other : dxbc::all_opcodes()) {
    const bool exists = is_model_5 || other.opcode < dxbc::Opcode::hs_decls;
    if (exists && are_alike(info(each.opcode), other)) others.push_back(other.opcode);
  }
  const dxbc::Opcode opcode = random.pick(others);
  if (opcode == each.opcode) return;
  each.opcode = opcode;
  for (dxbc::Operand& operand : each.operands) operand.negate = false;
}

void change_operands(dxbc::Instruction& each, Random& random) {
  const dxbc::OpcodeInfo& opcode = info(each.opcode);
  if (opcode.controls == dxbc::Controls::test) each.controls ^= dxbc::control::kNonzero;
  const bool computes = opcode.category == dxbc::Category::integer;
  if (!computes && opcode.category != dxbc::Category::atomic) return;
  dxbc::Operand& last = each.operands.back();
  if (computes && opcode.operand_count > opcode.destinations + 1 && random.one_in(3))
    return std::swap(last, each.operands[each.operands.size() - 2]);
  if (last.literal.empty() && !computes) last = dxbc::literal({random.word()});
  for (uint32_t& word : last.literal)
    word = random.pick({word + 1, word - 1, 2 * word, random.word()});
}

/// Puts straight code in a loop that runs once, or twice over.
void change_structure(dxbc::Code& code, size_t at, Random& random) {
  const auto is_straight = [&](size_t i) {
    return i < code.size() && is_executable(code[i]) && !is_control(code[i]);
  };
  size_t end = at;
  for (uint32_t left = 1 + random.below(6); left > 0 && is_straight(end); --left) ++end;
  if (end == at) return;
  const dxbc::Code span(code.begin() + ptrdiff_t(at), code.begin() + ptrdiff_t(end));
  if (random.one_in(3)) {
    code.insert(code.begin() + ptrdiff_t(end), span.begin(), span.end());
    return;
  }
  code.insert(code.begin() + ptrdiff_t(end), {{dxbc::Opcode::break_}, {dxbc::Opcode::endloop}});
  code.insert(code.begin() + ptrdiff_t(at), {dxbc::Opcode::loop});
}

}  // namespace

Batch generate_mutations(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  constexpr uint32_t kTries = 64;
  Batch batch = generate_inputs(genome, options, sets);
  Case& first = batch.cases[0];
  Random random(genome.whole_seed());
  for (uint32_t left = 1 + random.below(4), tries = 0; left > 0 && tries < kTries; ++tries) {
    dxbc::Program changed = first.program;
    dxbc::Code& code = changed.instructions;
    if (code.empty()) break;
    const uint32_t at = random.below(static_cast<uint32_t>(code.size())), kind = random.below(5);
    if (!is_executable(code[at])) continue;
    kind < 2   ? change_opcode(code[at], changed.major >= 5, random)
    : kind < 4 ? change_operands(code[at], random)
               : change_structure(code, at, random);
    if (code.size() == first.program.instructions.size() &&
        print(changed, code[at]) == print(changed, first.program.instructions[at]))
      continue;
    try {
      validate(changed, first.level, bound_slots(first));
    } catch (const InputError&) {
      continue;
    }
    first.program = std::move(changed);
    --left;
  }
  number_lines(first.program);
  return batch;
}

}  // namespace dxatom
