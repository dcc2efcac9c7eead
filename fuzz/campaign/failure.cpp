#include "fuzz/campaign/failure.h"

#include <algorithm>

namespace dxatom {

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

std::optional<Failure> Bench::try_out(const Case& subject, uint32_t runs) const {
  if (target.lacks(subject)) return std::nullopt;
  const Judge judge(subject, terms);
  try {
    for (uint32_t run = 0; run < runs; ++run) {
      Observation observed = target.execute(subject);
      Judgement judgement = judge.check(observed);
      if (judgement.verdict == Verdict::illegal)
        return Failure{subject, std::move(judgement), std::move(observed)};
    }
  } catch (const TargetError& error) {
    if (error.fault == Fault::cannot_start) throw;
    if (error.fault == Fault::unsupported) return std::nullopt;
    return Failure{subject,
                   {.verdict = Verdict::illegal, .message = error.what(), .rule = "target_fault"},
                   {},
                   error.fault};
  }
  return std::nullopt;
}

uint32_t Bench::count_repeats(const Failure& failure, uint32_t runs) const {
  uint32_t count = 0;
  for (uint32_t run = 0; run < runs; ++run) {
    const std::optional<Failure> again = try_out(failure.subject);
    count += again && again->fault == failure.fault ? 1 : 0;
  }
  return count;
}

void settle_blame(Failure& failure) {
  const auto& code = failure.subject.program.instructions;
  const auto atomic = [](const Instruction& each) { return is_atomic(each.opcode); };
  if (std::count_if(code.begin(), code.end(), atomic) != 1) return;
  const Instruction& only = *std::find_if(code.begin(), code.end(), atomic);
  const Declarations declared = validate(failure.subject);
  failure.judgement.instruction = only.mnemonic();
  failure.judgement.line = only.line;
  for (const uint32_t memory : declared.reached(*only.memory()))
    failure.judgement.memory = declared.memories[memory].kind();
}

}  // namespace dxatom
