#include "oracle/check/linearize/conflicts.h"

#include <fmt/format.h>

#include "oracle/check/linearize/recorder.h"
#include "oracle/check/violation.h"

namespace dxatom::linearize {

Judgement report(const BoundModule& bound, Place place, std::span<const Operation> operations,
                 const Conflict& conflict) {
  const auto who = [&](uint32_t index) {
    return name_thread(bound, operations[index].site.thread);
  };
  const std::string word = label_of(bound, place);
  const std::string value = number(conflict.value);
  const Operation& blamed =
      conflict.first == kNone ? operations.back() : operations[conflict.first];
  Violation violation{.line = bound.module.code[blamed.site.label].line,
                      .view = place.view,
                      .place = name_of(bound, place),
                      .observed = conflict.value};
  switch (conflict.kind) {
    case Conflict::Kind::lost_update:
      violation.rule = rule::kLostUpdate;
      violation.message =
          fmt::format("{} and {} both read {} from {} and both changed it{}: one update was lost",
                      who(conflict.first), who(conflict.second), value, word,
                      conflict.times == 1
                          ? ""
                          : fmt::format(", as did others, more than the {} times that it held that",
                                        conflict.times));
      break;
    case Conflict::Kind::never_held:
    case Conflict::Kind::unreachable:
      violation.rule = rule::kReturnedValue;
      violation.message =
          fmt::format("{} read {} from {}, but {}", who(conflict.first), value, word,
                      conflict.kind == Conflict::Kind::never_held
                          ? "no operation left that there"
                          : "no order of the other operations leads to that");
      break;
    case Conflict::Kind::wrong_end:
      violation.rule = rule::kAtomicUpdate;
      violation.message =
          fmt::format("{} ends as {}, but {}", word, value,
                      conflict.first == kNone ? "no order of its operations leaves that"
                                              : who(conflict.first) + " read that and changed it");
      break;
    case Conflict::Kind::too_early:
      violation.rule = rule::kProgramOrder;
      violation.message = fmt::format(
          "{} read {} from {}, which it could do only before its own earlier access on {}",
          who(conflict.first), value, word,
          bound.module.lines.name(bound.module.code[operations[conflict.second].site.label].line));
  }
  return illegal(bound, std::move(violation));
}

}  // namespace dxatom::linearize
