#include "oracle/check/verdicts.h"

#include <fmt/core.h>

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
  const auto blamed = charge.line != 0 ? bound.module.source_map(charge.line) : std::nullopt;
  if (!blamed) return judgement;
  judgement.instruction = blamed->mnemonic;
  judgement.message += fmt::format(" (line {}: {})", charge.line, blamed->text);
  for (const ir::Instruction& each : bound.module.code) {
    if (each.line == charge.line && each.address() != nullptr)
      judgement.memory = bound.module.resources[each.address()->resource].kind();
  }
  return judgement;
}

}  // namespace dxatom
