#include <algorithm>

#include "oracle/check/explore/explore.h"
#include "oracle/check/symbolic/symbolic.h"

namespace dxatom {
namespace {

// What `run` spends on a search, in accesses looked at: about a twentieth of a second.
constexpr uint64_t kSharpeningWork = 1U << 18;
// And on the symbolic analysis, where that search is too large: about a third of a second.
constexpr uint64_t kSettlingWork = 1U << 17;
// The search spells out each result, and that work is used up by one of more words than this.
constexpr uint64_t kWordsToSharpen = 1U << 22;

ExpectedWord expected_word(const Value& value) {
  return value.is_open() ? ExpectedWord{{}, value.cause.reason, value.cause.line}
                         : ExpectedWord{value.word.bits};
}

enum class Appended : uint8_t { blended, as_they_lie };

Prediction prediction_of(const Outcome& outcome, Appended records) {
  Prediction prediction{.unfinished_line = outcome.unfinished_line,
                        .out_of_bounds = outcome.left_bounds};
  for (const FinalView& last : outcome.views) {
    ExpectedResource& resource = prediction.resources.emplace_back();
    resource.slot = last.view.resource.slot;
    resource.data.assign(last.view.binding->data);
    std::optional<ViewContents> blend;
    if (last.view.is_append() && records == Appended::blended)
      blend.emplace(last.words).blend_records();
    for (size_t at = last.view.first_word; const Value& word : blend ? *blend : last.words)
      resource.data.set(at++, expected_word(word));
    if (last.counter) resource.counter = expected_word(*last.counter);
    if (outcome.unfinished_line == 0) continue;
    const ExpectedWord none{{}, Reason::step_limit, outcome.unfinished_line};
    for (size_t at = 0; at < resource.data.size(); ++at) resource.data.set(at, none);
    if (last.counter) resource.counter = none;
  }
  return prediction;
}

uint64_t words_in(const Outcome& outcome) {
  uint64_t words = 0;
  for (const FinalView& last : outcome.views) words += last.words.size();
  return words;
}

bool depends_on_order(const Outcome& outcome) {
  return std::any_of(outcome.views.begin(), outcome.views.end(), [](const FinalView& last) {
    return (last.counter && last.counter->is_unsettled()) ||
           std::any_of(last.words.begin(), last.words.end(), std::mem_fn(&Value::is_unsettled));
  });
}

/// Gives a word the value that all results have, or the worst reason that any leaves it open for.
template <class Select>
ExpectedWord sharpened(const ExpectedWord& word, const std::vector<Prediction>& results,
                       Select select) {
  if (word.value) return word;
  ExpectedWord common = select(results[0]);
  for (const Prediction& result : results) {
    const ExpectedWord& own = select(result);
    if (own.value != common.value && !is_undefined(common.reason))
      common = {{}, word.reason, word.line};
    if (precedence(own.reason) > precedence(common.reason)) common = own;
  }
  return common;
}

/// False if the results cannot all be listed.
bool sharpen_by_search(Prediction& prediction, const RaceAnalysis& analysis, Budget& budget) try {
  const explore::Enumeration all =
      explore::enumerate(analysis.watched_by(budget), analysis, budget);
  if (!all.incomplete.empty() || all.results.empty()) return false;
  std::vector<Prediction> results;
  results.reserve(all.results.size() + all.speculative.size());
  for (const auto& result : all.results)
    results.push_back(prediction_of(result.first, Appended::blended));
  for (const Outcome& result : all.speculative)
    results.push_back(prediction_of(result, Appended::blended));
  for (size_t r = 0; r < prediction.resources.size(); ++r) {
    ExpectedResource& resource = prediction.resources[r];
    for (size_t i = 0; i < resource.data.size(); ++i) {
      resource.data.set(i, sharpened(resource.data[i], results, [&](const Prediction& one) {
                          return one.resources[r].data[i];
                        }));
    }
    if (resource.counter) {
      resource.counter = sharpened(*resource.counter, results, [&](const Prediction& one) {
        return *one.resources[r].counter;
      });
    }
  }
  return true;
} catch (const LimitExceeded&) {
  return false;
}

void settle(Prediction& prediction, const RaceAnalysis& analysis, Budget& budget) try {
  const std::optional<symbolic::Settled> settled = symbolic::settled_words(analysis, budget);
  for (size_t r = 0; settled && r < prediction.resources.size(); ++r) {
    const FinalView& last = analysis.every_order.views[r];
    ExpectedResource& resource = prediction.resources[r];
    for (uint32_t word = 0; word < last.view.words_with_counter(); ++word) {
      const std::optional<Word> value =
          last.at(word).is_open() ? settled->at({last.index, word}) : std::nullopt;
      if (!value) continue;
      word < last.view.words() ? resource.data.set(last.view.first_word + word, {value})
                               : void(resource.counter = {value});
    }
  }
} catch (const LimitExceeded&) {  // then the words stay open
}

}  // namespace

Prediction Judge::quick_prediction() const {
  if (analysis_->timed_out) throw LimitExceeded("the time limit was reached");
  Prediction prediction = prediction_of(analysis_->every_order, Appended::blended);
  const ir::Module& module = analysis_->bound.module;
  prediction.unmodelled = module.unmodelled;
  prediction.lines = module.lines;
  prediction.atomics = analysis_->serial_atomics;
  for (const Resource& each : module.resources) {
    if (each.is_uav() && !each.name.empty()) prediction.names[each.slot] = each.name;
  }
  return prediction;
}

Prediction Judge::predict() const {
  Prediction prediction = quick_prediction();
  if (prediction.unfinished_line != 0 || analysis_->bound.repeats ||
      words_in(analysis_->every_order) > kWordsToSharpen ||
      !depends_on_order(analysis_->every_order)) {
    return prediction;
  }
  const double seconds = options_.timeout - analysis_->seconds;
  Budget search(seconds, std::min(kSharpeningWork, options_.work));
  Budget inference(seconds, std::min(kSettlingWork, options_.work));
  if (!sharpen_by_search(prediction, *analysis_, search)) settle(prediction, *analysis_, inference);
  return prediction;
}

LegalResults Judge::outcomes(uint64_t work) const {
  if (analysis_->bound.repeats) return {.gap = std::string(explain(Reason::invocation_count))};
  if (analysis_->every_order.unfinished_line != 0)
    return {.gap = std::string(explain(Reason::step_limit))};
  try {
    Budget budget(options_.timeout - analysis_->seconds, work);
    explore::Enumeration all =
        explore::enumerate(analysis_->watched_by(budget), *analysis_, budget);
    LegalResults legal{.schedules = all.schedules, .gap = all.incomplete};
    for (auto& [outcome, schedules] : all.results) {
      legal.results.push_back(
          {prediction_of(outcome, Appended::as_they_lie), std::move(schedules)});
      legal.results.back().memory.lines = analysis_->bound.module.lines;
    }
    if (!all.speculative.empty())
      legal.gap = "a compiler that removes a dependency on a racing read may give more results";
    if (legal.results.empty() && legal.gap.empty())
      legal.gap = "no execution of the case comes to an end";
    return legal;
  } catch (const LimitExceeded& limit) {
    return {.gap = limit.what()};
  }
}

}  // namespace dxatom
