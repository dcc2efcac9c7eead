#include "fuzz/triage/blame.h"

#include <fmt/core.h>

#include "model/error.h"
#include "model/semantics/atomics.h"

namespace dxatom {
namespace {

std::string prefix_of(const Failure& failure) {
  return failure.fault ? fmt::format("{}-", name_of(*failure.fault)) : "";
}

std::string stage_of(const Failure& failure) {
  return fmt::format("any-{}", dxbc::prefix_of(failure.test_case.program.stage));
}

/// The same failure with another operation in place of the blamed atomic, if there is one.
std::optional<Failure> with_other_operation(const Reproducer& reproducer, const Failure& failure,
                                            size_t at, uint32_t runs) {
  using enum dxbc::Opcode;
  const dxbc::Instruction& own = failure.test_case.program.instructions[at];
  const AtomicOp atomic = atomic_of(own.opcode);
  if (uses_counter(atomic)) return std::nullopt;
  const bool returns = info(own.opcode).destinations > 0;
  for (const dxbc::Opcode other : returns
                                      ? std::array{imm_atomic_iadd, imm_atomic_or, imm_atomic_and}
                                      : std::array{atomic_iadd, atomic_or, atomic_and}) {
    if (other == own.opcode) continue;
    Case variant = failure.test_case;
    dxbc::Instruction& changed = variant.program.instructions[at];
    changed.opcode = other;
    if (atomic == AtomicOp::cmp_exch) changed.operands.erase(changed.operands.end() - 2);
    // Reduction may have left an operand with which another operation does nothing.
    if (atomic_of(other) != AtomicOp::iadd) {
      changed.operands.back() = {.file = dxbc::RegisterFile::literal,
                                 .selection = dxbc::Selection::scalar,
                                 .literal = {0x5a5a5a5a}};
    }
    std::optional<Failure> again = reproducer.reproduce(variant, runs);
    if (again && again->is_similar_to(failure)) return again;
  }
  return std::nullopt;
}

bool fails_in_compute(const Reproducer& reproducer, const Case& test_case, uint32_t runs) {
  Case in_compute = test_case;
  in_compute.launches = {{1, 1, 1}};
  dxbc::Program& moved = in_compute.program = dxbc::Program{};
  moved.instructions.push_back({.opcode = dxbc::Opcode::dcl_thread_group, .words = {1, 1, 1}});
  for (const dxbc::Instruction& each : test_case.program.instructions) {
    const bool of_memory =
        each.memory() != nullptr || (each.opcode >= dxbc::Opcode::dcl_uav_typed &&
                                     each.opcode <= dxbc::Opcode::dcl_resource_structured);
    const bool of_temps = !each.operands.empty() &&
                          each.operands[0].file == dxbc::RegisterFile::temp &&
                          info(each.opcode).destinations > 0;
    if (of_memory || of_temps || each.opcode == dxbc::Opcode::dcl_temps ||
        each.opcode == dxbc::Opcode::dcl_constantbuffer)
      moved.instructions.push_back(each);
  }
  moved.instructions.push_back({.opcode = dxbc::Opcode::ret});
  try {
    return reproducer.reproduce(in_compute, runs).has_value();
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::string cause_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs) {
  if (!reduced.judgement.disputed.empty()) return reduced.judgement.disputed;
  const dxbc::Program& program = reduced.test_case.program;
  const char* bounds = Judge(reduced.test_case).bounds().out_of_bounds ? "-bounds" : "";
  const dxbc::Instruction* blamed = program.at_line(reduced.judgement.line);
  std::string what =
      "any-" + (reduced.judgement.memory.empty() ? "memory" : reduced.judgement.memory);
  const bool of_atomic = blamed != nullptr && is_atomic(blamed->opcode);
  const std::optional<Failure> general =
      of_atomic
          ? with_other_operation(reproducer, reduced,
                                 static_cast<size_t>(blamed - program.instructions.data()), runs)
          : std::nullopt;
  if (of_atomic && !general) {
    what = name_of(atomic_of(blamed->opcode));
  } else if (blamed != nullptr && !of_atomic && reduced.fault) {
    what = blamed->mnemonic();
  } else if (program.stage != Stage::compute &&
             // The blamed operation may have a fault of its own, which would hide the stage's.
             !fails_in_compute(reproducer, general.value_or(reduced).test_case, runs)) {
    what = stage_of(reduced);
  }
  return prefix_of(reduced) + what + bounds;
}

std::vector<std::string> possible_causes(const Failure& failure) {
  if (!failure.judgement.disputed.empty()) return {failure.judgement.disputed};
  std::vector<std::string> causes{stage_of(failure)};
  const dxbc::Declarations declared = validate(failure.test_case);
  for (const dxbc::Instruction& each : failure.test_case.program.instructions) {
    if (failure.fault) causes.emplace_back(each.mnemonic());
    if (!is_atomic(each.opcode)) continue;
    causes.emplace_back(name_of(atomic_of(each.opcode)));
    for (const uint32_t memory : declared.reached(*each.memory()))
      causes.push_back("any-" + declared.resources[memory].kind());
  }
  for (std::string& cause : causes) cause.insert(0, prefix_of(failure));
  if (!Judge(failure.test_case).bounds().out_of_bounds) return causes;
  for (size_t i = 0, count = causes.size(); i < count; ++i) causes.push_back(causes[i] + "-bounds");
  return causes;
}

}  // namespace dxatom
