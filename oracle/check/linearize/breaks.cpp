#include "oracle/check/linearize/breaks.h"

#include <fmt/core.h>

#include "oracle/check/linearize/recorder.h"
#include "oracle/check/verdicts.h"

namespace dxatom::linearize {

Judgement accuse(const BoundModule& bound, Place place, std::span<const Operation> operations,
                 const Break& broken) {
  const auto who = [&](uint32_t index) {
    return name_thread(bound, operations[index].site.thread);
  };
  const std::string word = name_of(bound, place);
  const std::string value = number(broken.value);
  const Operation& blamed = broken.first == kNone ? operations.back() : operations[broken.first];
  Charge charge{.line = bound.module.code[blamed.site.step].line,
                .view = place.view,
                .place = word,
                .observed = broken.value};
  switch (broken.kind) {
    case Break::Kind::lost_update:
      charge.rule = "lost_update";
      charge.message =
          fmt::format("{} and {} both read {} from {} and both changed it{}: one update was lost",
                      who(broken.first), who(broken.second), value, word,
                      broken.times == 1
                          ? ""
                          : fmt::format(", as did others, more than the {} times that it held that",
                                        broken.times));
      break;
    case Break::Kind::never_held:
    case Break::Kind::unreachable:
      charge.rule = "returned_value";
      charge.message = fmt::format("{} read {} from {}, but {}", who(broken.first), value, word,
                                   broken.kind == Break::Kind::never_held
                                       ? "no operation left that there"
                                       : "no order of the other operations leads to that");
      break;
    case Break::Kind::wrong_end:
      charge.rule = "atomic_update";
      charge.message =
          fmt::format("{} ends as {}, but {}", word, value,
                      broken.first == kNone ? "no order of its operations leaves that"
                                            : who(broken.first) + " read that and changed it");
      break;
    case Break::Kind::too_early:
      charge.rule = "program_order";
      charge.message = fmt::format(
          "{} read {} from {}, which it could do only before its own earlier access on line {}",
          who(broken.first), value, word,
          bound.module.code[operations[broken.second].site.step].line);
  }
  return illegal(bound, std::move(charge));
}

}  // namespace dxatom::linearize
