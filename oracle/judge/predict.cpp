#include "model/exec/analysis.h"
#include "oracle/judge/judge.h"

namespace dxatom {

Prediction predict(const Case& subject) {
  const Outcome outcome = analyse(subject).every_order;
  const auto promise = [&](const Value& value) -> Promise {
    if (outcome.unfinished_line != 0) return {{}, Reason::step_limit, outcome.unfinished_line};
    if (value.is_open()) return {{}, value.cause.reason, value.cause.line};
    return {value.word.bits};
  };

  Prediction prediction{.unfinished_line = outcome.unfinished_line};
  for (const FinalView& last : outcome.views) {
    PromisedResource& resource = prediction.resources.emplace_back();
    resource.slot = last.view.memory.slot;
    for (const uint32_t word : last.view.binding->data) {
      resource.data.push_back(promise(Value::known(word)));
    }
    for (size_t word = 0; word < last.words.size(); ++word) {
      resource.data[last.view.first_word + word] = promise(last.words[word]);
    }
    if (last.counter) resource.counter = promise(*last.counter);
  }
  return prediction;
}

}  // namespace dxatom
