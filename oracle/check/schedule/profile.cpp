#include "oracle/check/schedule/profile.h"

#include "oracle/check/races/access_summary.h"

namespace dxatom::schedule {

void Profile::learn(const Machine& machine) {
  struct Use {
    AccessorSet threads;
    bool is_written = false;
  };
  const std::vector<ir::Instruction>& code = machine.bound.module.code;
  std::unordered_map<WordKey, Use, WordKey::Hash> uses;
  for (const Step& step : machine.steps()) {
    if (step.is_sync) continue;
    Use& use = uses[step.key];
    use.threads.add(AccessorSet(step.thread));
    use.is_written |= code[step.label].access_kind() != AccessKind::load;
  }
  for (const Step& step : machine.steps()) {
    if (step.is_sync) continue;
    const Use& use = uses[step.key];
    if (use.threads.several() && use.is_written) is_contended[step.label] = true;
    writes_[step.label].all += step.writes() ? 1 : 0;
    writes_[step.label].lost +=
        step.writes() && step.after.word != machine.value(step.key).word ? 1 : 0;
  }
}

}  // namespace dxatom::schedule
