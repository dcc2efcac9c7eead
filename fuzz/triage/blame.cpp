#include "fuzz/triage/blame.h"

#include "fuzz/triage/variants.h"
#include "model/dxbc/text/text.h"

namespace dxatom {
namespace {

using dxbc::Instruction, dxbc::Opcode;

/// How much an instruction does that a translator could get wrong, beside carrying a value.
int suspicion(const dxbc::Code& code, const Instruction& each) {
  using enum Opcode;
  const size_t at = &each - code.data();
  if (dxbc::is_unreachable(code, at)) return 7;
  if (declares_resource(each)) return 1;
  if (is_boilerplate(each)) return 0;
  if (dxbc::is_one_of(each.opcode, {call, callc, sync})) return 6;
  const bool ends_case =
      each.opcode == break_ && dxbc::is_one_of(code[at + 1].opcode, {case_, default_, endswitch});
  if (ends_case || dxbc::nesting(each.opcode) < 0 ||
      dxbc::is_one_of(each.opcode, {else_, label, case_, default_}))
    return 2;
  if (info(each.opcode).has(dxbc::OperandRole::stored_memory)) return 3;
  return each.opcode == mov ? 4 : 5;
}

/// A sync without which the observation would not have been illegal.
const Instruction* broken_sync(const Failure& failure, const CheckOptions& options) {
  const dxbc::Code& code = failure.test_case.program.instructions;
  for (size_t at = code.size(); at-- > 0;) {
    if (code[at].opcode != Opcode::sync) continue;
    Case without = failure.test_case;
    without.program.instructions.erase(without.program.instructions.begin() + ptrdiff_t(at));
    if (Judge(without, options).check(failure.observed).verdict != Verdict::illegal)
      return &code[at];
  }
  return nullptr;
}

/// The last store before a read that went wrong, if another way of reading goes wrong too.
std::optional<uint32_t> wrong_store(const Reproducer& reproducer, const Failure& failure,
                                    uint32_t read, uint32_t runs) {
  const dxbc::Register memory = failure.test_case.program.at_line(read)->memory()->reg();
  std::optional<uint32_t> store;
  for (const Instruction& each : failure.test_case.program.instructions) {
    if (each.line < read && info(each.opcode).has(dxbc::OperandRole::stored_memory) &&
        each.memory()->reg() == memory)
      store = each.line;
  }
  const std::optional<Case> other =
      store ? variants::with_another_atomic(failure.test_case, read) : std::nullopt;
  return other && reproducer.try_variant(failure, *other, runs) ? store : std::nullopt;
}

}  // namespace

bool is_boilerplate(const Instruction& each) {
  return !is_executable(each) || each.opcode == Opcode::ret ||
         (!each.operands.empty() && each.operands[0].file == dxbc::RegisterFile::output);
}

void blame(Failure& failure, uint32_t line) {
  const dxbc::Program& program = failure.test_case.program;
  const Instruction* culprit = program.at_line(line);
  Judgement& judgement = failure.judgement;
  if (culprit == nullptr || line == judgement.line) return;
  judgement.lines = program.source_lines();
  if (!failure.fault) {
    judgement.message += fmt::format("; it first goes wrong on {}: {}", judgement.lines.name(line),
                                     print(program, *culprit));
  }
  judgement.line = line;
  judgement.instruction = culprit->mnemonic();
  judgement.memory.clear();
  if (culprit->memory() == nullptr || !culprit->memory()->reg().slot()) return;
  const dxbc::Declarations declared = validate(failure.test_case);
  for (const uint32_t resource : declared.reached(*culprit->memory()))
    judgement.memory = declared.resources[resource].kind();
}

uint32_t likeliest_culprit(const Reproducer& reproducer, const Failure& reduced,
                           const Probed& probed, uint32_t runs) {
  using enum Probed::Outcome;
  const dxbc::Program& program = reduced.test_case.program;
  const dxbc::Code& code = program.instructions;
  if (probed.outcome == diverged && is_pure(*program.at_line(probed.line))) return probed.line;
  const bool races = threads_of(reduced.test_case) > 1;
  const Instruction *likeliest = &code.back(), *atomic = nullptr;
  size_t atomics = 0;
  for (const Instruction& each : code) {
    if (suspicion(code, each) >= suspicion(code, *likeliest)) likeliest = &each;
    if (is_atomic(each.opcode)) atomic = &each, ++atomics;
  }
  if (reduced.fault) {
    // Control flow that could not be flattened is what a crash needs, and the rest only fills it.
    const int most = suspicion(code, *likeliest);
    const auto jump = std::find_if(code.rbegin(), code.rend(), [&](const Instruction& each) {
      return is_control(each) && suspicion(code, each) == most;
    });
    return most == 0 ? 0 : jump != code.rend() ? jump->line : likeliest->line;
  }
  if (races && reduced.judgement.rule != rule::kLostUpdate) {
    const Instruction* sync = broken_sync(reduced, reproducer.options_for(reduced.test_case));
    const auto fails_with_another_atomic = [&] {
      std::optional<Case> other = variants::with_another_atomic(reduced.test_case, atomic->line);
      if (!other) return false;
      if (reproducer.try_variant(reduced, *other, runs)) return true;
      // Its own operand may be what carries the wrong value.
      other->program.instructions[atomic - code.data()].operands.back() = atomic->operands.back();
      return reproducer.try_variant(reduced, *other, runs);
    };
    if (sync != nullptr && (atomics != 1 || fails_with_another_atomic())) return sync->line;
  }
  // Probes hide a fault in how an optimiser combines what computes.
  if (probed.outcome == masked && !races && is_pure(*likeliest) && likeliest->opcode != Opcode::mov)
    return likeliest->line;
  if (atomics == 1) return atomic->line;
  if (probed.outcome == diverged && atomics > 1) return probed.line;
  if (probed.outcome == diverged)
    return wrong_store(reproducer, reduced, probed.line, runs).value_or(probed.line);
  if (atomics == 0 && is_pure(*likeliest) && probed.outcome != agreed) return likeliest->line;
  return reduced.judgement.line != 0 || suspicion(code, *likeliest) == 0 ? reduced.judgement.line
                                                                         : likeliest->line;
}

}  // namespace dxatom
