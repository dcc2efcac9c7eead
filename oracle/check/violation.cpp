#include "oracle/check/violation.h"

#include <fmt/format.h>

namespace dxatom {

std::string number(uint32_t bits) {
  return fmt::format("{:#010x} ({})", bits, static_cast<int32_t>(bits));
}

Judgement illegal(const BoundModule& bound, Violation violation) {
  Judgement judgement{.verdict = Verdict::illegal,
                      .message = std::move(violation.message),
                      .rule = violation.rule,
                      .line = violation.line,
                      .memory = bound.views[violation.view].resource.kind(),
                      .place = std::move(violation.place),
                      .expected = violation.expected,
                      .observed = violation.observed};
  const auto blamed = violation.line != 0 ? bound.module.source_map(violation.line) : std::nullopt;
  if (!blamed) return judgement;
  judgement.instruction = blamed->mnemonic;
  judgement.message +=
      fmt::format(" ({}: {})", bound.module.lines.name(violation.line), blamed->text);
  for (const ir::Instruction& each : bound.module.code) {
    if (each.line == violation.line && each.address() != nullptr)
      judgement.memory = bound.module.resources[each.address()->resource].kind();
  }
  return judgement;
}

}  // namespace dxatom
