#include "fuzz/triage/blame.h"

#include <algorithm>

#include "model/dxbc/builder.h"
#include "model/error.h"

namespace dxatom {
namespace {

using dxbc::Instruction, dxbc::Opcode;

std::string fault_prefix(const Failure& failure) {
  return failure.fault ? fmt::format("{}-", name_of(*failure.fault)) : "";
}

std::string stage_cause(const Failure& failure) {
  return fmt::format("any-{}", dxbc::prefix_of(failure.test_case.program.stage));
}

/// The same failure with another operation in place of the blamed atomic, if there is one.
std::optional<Failure> with_other_operation(const Reproducer& reproducer, const Failure& failure,
                                            const Instruction& blamed, uint32_t runs) {
  const AtomicOp atomic = atomic_of(blamed.opcode);
  for (const AtomicOp other : {AtomicOp::iadd, AtomicOp::or_, AtomicOp::and_}) {
    if (other == atomic || uses_counter(atomic)) continue;
    Case variant = failure.test_case;
    Instruction& changed =
        variant.program.instructions[&blamed - failure.test_case.program.instructions.data()];
    changed.opcode = dxbc::opcode_of(other, info(blamed.opcode).destinations > 0);
    if (atomic == AtomicOp::cmp_exch) changed.operands.erase(changed.operands.end() - 2);
    // Reduction may have left an operand with which another operation does nothing.
    if (other != AtomicOp::iadd) changed.operands.back() = dxbc::literal({0x5a5a5a5a});
    std::optional<Failure> again = reproducer.reproduce(variant, runs);
    if (again && again->is_similar_to(failure)) return again;
  }
  return std::nullopt;
}

/// Whether the shader's resources, temps and accesses also fail in a compute shader.
bool fails_in_compute(const Reproducer& reproducer, const Case& test_case, uint32_t runs) try {
  dxbc::Builder code({Stage::compute});
  code.emit(Opcode::dcl_thread_group, {1, 1, 1});
  for (const Instruction& each : test_case.program.instructions) {
    const bool writes_temp =
        info(each.opcode).destinations > 0 && each.operands[0].file == dxbc::RegisterFile::temp;
    if (writes_temp || each.opcode == Opcode::dcl_temps || each.memory() != nullptr ||
        info(each.opcode).has(dxbc::OperandRole::binding))
      code.emit(each);
  }
  code.emit(Opcode::ret);
  const Case moved{code.program, test_case.level, {{1, 1, 1}}, test_case.bindings};
  return reproducer.reproduce(moved, runs).has_value();
} catch (const InputError&) {  // it reads the stage's inputs
  return false;
}

/// The operation, instruction, stage or kind of resource that the failure depends on.
std::string trigger_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs) {
  const dxbc::Program& program = reduced.test_case.program;
  const Instruction* blamed = program.at_line(reduced.judgement.line);
  std::optional<Failure> general = reduced;
  if (blamed != nullptr && is_atomic(blamed->opcode)) {
    // The blamed operation may have a fault of its own, which would hide the stage's.
    general = with_other_operation(reproducer, reduced, *blamed, runs);
    if (!general) return std::string(name_of(atomic_of(blamed->opcode)));
  } else if (blamed != nullptr && reduced.fault) {
    return std::string(blamed->mnemonic());
  }
  if (program.stage != Stage::compute && !fails_in_compute(reproducer, general->test_case, runs))
    return stage_cause(reduced);
  return "any-" + (reduced.judgement.memory.empty() ? "memory" : reduced.judgement.memory);
}

}  // namespace

bool is_boilerplate(const Instruction& each) {
  return info(each.opcode).declares() || starts_phase(each.opcode) ||
         each.opcode == Opcode::hs_decls || each.opcode == Opcode::ret ||
         (!each.operands.empty() && each.operands[0].file == dxbc::RegisterFile::output);
}

void refine_blame(Failure& failure) {
  const auto& code = failure.test_case.program.instructions;
  const bool has_atomics = std::ranges::any_of(code, dxbc::is_atomic, &Instruction::opcode);
  const auto is_suspect = [&](const Instruction& each) {
    return has_atomics ? is_atomic(each.opcode) : failure.fault && !is_boilerplate(each);
  };
  if (std::ranges::count_if(code, is_suspect) != 1) return;
  const Instruction& only = *std::ranges::find_if(code, is_suspect);
  failure.judgement.instruction = only.mnemonic();
  failure.judgement.line = only.line;
  if (only.memory() == nullptr) return;
  const dxbc::Declarations declared = validate(failure.test_case);
  for (const uint32_t resource : declared.reached(*only.memory()))
    failure.judgement.memory = declared.resources[resource].kind();
}

std::string cause_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs) {
  if (!reduced.judgement.disputed.empty()) return reduced.judgement.disputed;
  const char* bounds = Judge(reduced.test_case).quick_prediction().out_of_bounds ? "-bounds" : "";
  return fault_prefix(reduced) + trigger_of(reproducer, reduced, runs) + bounds;
}

std::vector<std::string> possible_causes(const Failure& failure) {
  if (!failure.judgement.disputed.empty()) return {failure.judgement.disputed};
  std::vector<std::string> causes{stage_cause(failure)};
  const dxbc::Declarations declared = validate(failure.test_case);
  for (const Instruction& each : failure.test_case.program.instructions) {
    if (failure.fault) causes.emplace_back(each.mnemonic());
    if (!is_atomic(each.opcode)) continue;
    causes.emplace_back(name_of(atomic_of(each.opcode)));
    for (const uint32_t resource : declared.reached(*each.memory()))
      causes.push_back("any-" + declared.resources[resource].kind());
  }
  for (std::string& cause : causes) cause.insert(0, fault_prefix(failure));
  if (!Judge(failure.test_case).quick_prediction().out_of_bounds) return causes;
  for (size_t i = 0, count = causes.size(); i < count; ++i) causes.push_back(causes[i] + "-bounds");
  return causes;
}

}  // namespace dxatom
