#include "oracle/judge/verdicts.h"

#include <fmt/core.h>

#include "model/text/text.h"

namespace dxatom {

std::string number(uint32_t bits) {
  return fmt::format("{:#010x} ({})", bits, static_cast<int32_t>(bits));
}

Judgement illegal(const Setup& setup, Charge charge) {
  Judgement judgement{.verdict = Verdict::illegal,
                      .message = std::move(charge.message),
                      .rule = std::string(charge.rule),
                      .line = charge.line,
                      .memory = setup.views[charge.view].memory.kind(),
                      .place = std::move(charge.place),
                      .expected = charge.expected,
                      .observed = charge.observed};
  const Program& program = setup.compiled->program;
  const Instruction* blamed = charge.line != 0 ? program.at_line(charge.line) : nullptr;
  if (blamed == nullptr) return judgement;
  judgement.instruction = blamed->mnemonic();
  judgement.message += fmt::format(" (line {}: {})", blamed->line, text::print(program, *blamed));
  for (const Step& step : setup.kernel.steps) {
    if (step.line == charge.line && step.accesses()) {
      judgement.memory = setup.views[step.target].memory.kind();
    }
  }
  return judgement;
}

}  // namespace dxatom
