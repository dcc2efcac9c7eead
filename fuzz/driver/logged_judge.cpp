#include "fuzz/driver/logged_judge.h"

#include <algorithm>

namespace dxatom {
namespace {

CheckOptions with_log(CheckOptions options, const ReadLog& log) {
  options.log = log;
  return options;
}

}  // namespace

LoggedJudge::LoggedJudge(LoggedCase logged, CheckOptions options)
    : logged_(std::move(logged)),
      judge_(logged_.test_case, with_log(std::move(options), logged_.log)) {}

JudgedRun LoggedJudge::run(Target& target) const {
  Observation observed = target.execute(test_case());
  Judgement judgement = target.with_violations(judge_.check(observed), judge_.allowed());
  std::erase_if(observed, [&](const ObservedResource& each) { return each.slot == slot(); });
  uint64_t own_words = 0;
  for (const ObservedResource& each : observed)
    own_words += each.data.size() + (each.counter ? 1 : 0);
  // A verdict that came before the log was read has not counted all of it.
  const uint64_t log_words = test_case().bindings.back().data.size();
  judgement.judged =
      std::min(own_words, judgement.judged - (judgement.judged >= log_words ? log_words : 0));
  return {std::move(observed), std::move(judgement)};
}

}  // namespace dxatom
