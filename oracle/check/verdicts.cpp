#include "oracle/check/verdicts.h"

#include <fmt/core.h>

#include "model/dxbc/text/text.h"

namespace dxatom {

std::string number(uint32_t bits) {
  return fmt::format("{:#010x} ({})", bits, static_cast<int32_t>(bits));
}

Judgement illegal(const BoundModule& bound, Charge charge) {
  Judgement judgement{.verdict = Verdict::illegal,
                      .message = std::move(charge.message),
                      .rule = std::string(charge.rule),
                      .line = charge.line,
                      .memory = bound.views[charge.view].resource.kind(),
                      .place = std::move(charge.place),
                      .expected = charge.expected,
                      .observed = charge.observed};
  const Program& program = bound.compiled->program;
  const Instruction* blamed = charge.line != 0 ? program.at_line(charge.line) : nullptr;
  if (blamed == nullptr) return judgement;
  judgement.instruction = blamed->mnemonic();
  judgement.message += fmt::format(" (line {}: {})", blamed->line, text::print(program, *blamed));
  for (const Step& step : bound.kernel.steps) {
    if (step.line == charge.line && step.accesses()) {
      judgement.memory = bound.views[step.target].resource.kind();
    }
  }
  return judgement;
}

}  // namespace dxatom
