#include "fuzz/triage/reproducer.h"

#include <algorithm>

namespace dxatom {

bool Failure::is_similar_to(const Failure& other) const {
  // Numbers and quoted code change as a case shrinks.
  const auto gist = [](const std::string& message) {
    return message.substr(0, message.find_first_of("0123456789%'\n"));
  };
  return fault == other.fault && judgement.disputed == other.judgement.disputed &&
         (!fault || gist(judgement.message) == gist(other.judgement.message));
}

void hide_repeats(const Judge& judge, Stage stage, Observation& observed) {
  if (stage == Stage::compute || stage == Stage::pixel) return;
  for (const PromisedResource& promised : judge.bounds().resources) {
    for (ObservedResource& seen : observed) {
      if (seen.slot != promised.slot) continue;
      for (size_t i = 0; i < seen.data.size(); ++i) {
        if (!promised.data[i].value) seen.data[i].reset();
      }
      if (promised.counter && !promised.counter->value) seen.counter.reset();
    }
  }
}

std::optional<Failure> Reproducer::reproduce(const Case& test_case, uint32_t runs) const {
  if (target.unmet_requirement(test_case)) return std::nullopt;
  const Judge judge(test_case, terms);
  try {
    for (uint32_t run = 0; run < runs; ++run) {
      Observation observed = target.execute(test_case);
      Judgement judgement = judge.check(observed);
      if (judgement.verdict == Verdict::illegal)
        return Failure{test_case, std::move(judgement), std::move(observed)};
    }
  } catch (const TargetError& error) {
    if (error.fault == Fault::cannot_start) throw;
    if (error.fault == Fault::unsupported) return std::nullopt;
    return Failure{
        test_case,
        {.verdict = Verdict::illegal, .message = error.what(), .rule = rule::kTargetFault},
        {},
        error.fault};
  }
  return std::nullopt;
}

uint32_t Reproducer::count_failures(const Failure& failure, uint32_t runs) const {
  uint32_t count = 0;
  for (uint32_t run = 0; run < runs; ++run) {
    const std::optional<Failure> again = reproduce(failure.test_case);
    count += again && again->fault == failure.fault ? 1 : 0;
  }
  return count;
}

bool is_frame(const dxbc::Instruction& each) {
  return info(each.opcode).declares() || starts_phase(each.opcode) ||
         each.opcode == dxbc::Opcode::hs_decls || each.opcode == dxbc::Opcode::ret ||
         (!each.operands.empty() && each.operands[0].file == dxbc::RegisterFile::output);
}

void settle_blame(Failure& failure) {
  const auto& code = failure.test_case.program.instructions;
  const bool has_atomics = std::any_of(code.begin(), code.end(), [](const dxbc::Instruction& each) {
    return is_atomic(each.opcode);
  });
  const auto suspect = [&](const dxbc::Instruction& each) {
    return has_atomics ? is_atomic(each.opcode) : failure.fault && !is_frame(each);
  };
  if (std::count_if(code.begin(), code.end(), suspect) != 1) return;
  const dxbc::Instruction& only = *std::find_if(code.begin(), code.end(), suspect);
  failure.judgement.instruction = only.mnemonic();
  failure.judgement.line = only.line;
  if (only.memory() == nullptr) return;
  const dxbc::Declarations declared = validate(failure.test_case);
  for (const uint32_t memory : declared.reached(*only.memory()))
    failure.judgement.memory = declared.resources[memory].kind();
}

}  // namespace dxatom
