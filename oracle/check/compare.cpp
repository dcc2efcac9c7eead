#include "oracle/check/compare.h"

#include <fmt/core.h>

#include "oracle/check/records.h"
#include "oracle/check/verdicts.h"

namespace dxatom {
namespace {

struct Word {
  const FinalView* last;
  std::optional<size_t> index;  // in the buffer; none for the counter
  bool in_view;
  Value expected;
  uint32_t observed;

  [[nodiscard]] std::string place() const {
    const std::string slot = last->view.resource.slot.name();
    return index ? fmt::format("{}[{}]", slot, *index) : slot + ".counter";
  }
};

struct Rule {
  std::string_view name;
  std::string_view statement;
};

Rule rule_of(const Word& word, const Cause& dropped) {
  if (word.expected.is_open() && word.expected.range) {
    return {"float_tolerance", "float arithmetic keeps within its tolerance"};
  }
  switch (word.expected.cause.role) {
    case Role::returned:
      return {"returned_value",
              "an atomic returns the value from before it (consume, the one after)"};
    case Role::updated: return {"atomic_update", "an atomic leaves the result of its operation"};
    case Role::loaded:
      return {"loaded_value", "a read gives what the view holds, and 0 out of its bounds"};
    case Role::stored: return {"stored_value", "a store writes the value that was computed"};
    case Role::none: break;
  }
  if (word.expected.is_open()) {
    return {"defined_bits", "bits that no undefined value or race can reach keep their value"};
  }
  if (dropped.reason == Reason::inactive && word.in_view) {
    return {"inactive_write", "a helper or discarded pixel writes nothing"};
  }
  if (dropped.reason == Reason::out_of_bounds) {
    return {"out_of_bounds_write", "an access out of a view's bounds writes nothing"};
  }
  return {"stray_write", "a word that no instruction addresses keeps its value"};
}

Judgement accuse(const BoundModule& bound, const Word& word, const Cause& dropped) {
  const Rule rule = rule_of(word, dropped);
  const Bits& expected = word.expected.word;
  const bool moves = word.last->view.is_append() && word.in_view && word.index;
  const ValueRange& range = word.expected.range;
  const std::string allowed =
      expected.open == 0 ? number(expected.bits)
      : range            ? range.text()
              : fmt::format("{} outside bits {:#010x}", number(expected.bits), expected.open);
  const std::string message =
      fmt::format("{} is {}, but must be {}{}: {}", word.place(), number(word.observed), allowed,
                  moves ? ", as no other record is left" : "", rule.statement);
  const uint32_t line = word.expected.cause.line;
  return illegal(bound, {rule.name, message, line != 0 ? line : dropped.line, word.last->index,
                         word.place(), word.observed, expected.bits});
}

/// Keeps the first word that is wrong, and the first that is in doubt.
struct Scales {
  const Explained& explained;
  std::optional<Word> wrong;
  std::optional<Word> doubtful;

  void weigh(const FinalView& last, std::optional<size_t> index, bool in_view,
             const Value& expected, uint32_t observed) {
    if (!expected.admits(observed)) {
      // A write that missed its view explains more than the words it left wrong inside.
      if (!wrong || (wrong->in_view && !in_view))
        wrong = {&last, index, in_view, expected, observed};
    } else if (expected.is_unsettled() && !doubtful) {
      const auto word =
          static_cast<uint32_t>(index ? *index - last.view.first_word : last.words.size());
      if (!explained || !explained({last.index, word}, expected))
        doubtful = {&last, index, in_view, expected, observed};
    }
  }

  void weigh(const FinalView& last, const std::vector<Value>& words, const ObservedResource& seen) {
    const size_t first = last.view.first_word;
    for (size_t i = 0; i < seen.data.size(); ++i) {
      if (!seen.data[i]) continue;
      if (i >= first && i - first < words.size()) {
        weigh(last, i, true, words[i - first], *seen.data[i]);
      } else {
        weigh(last, i, false, Value::known(last.view.binding->data[i]), *seen.data[i]);
      }
    }
    if (seen.counter) weigh(last, {}, true, *last.counter, *seen.counter);
  }
};

}  // namespace

Judgement compare(const BoundModule& bound, const Outcome& outcome,
                  const ObservedMemory& observed_memory, const Explained& explained) {
  if (outcome.unfinished_line != 0) {
    return undecided(
        fmt::format("line {}: {}", outcome.unfinished_line, explain(Reason::step_limit)));
  }
  Scales scales{explained};
  for (const FinalView& last : outcome.views) {
    const ObservedResource* seen = observed_memory.resource(last.index);
    if (seen == nullptr) continue;
    if (last.view.is_append()) {
      scales.weigh(last, aligned_records(last, observed_memory), *seen);
    } else {
      scales.weigh(last, last.words, *seen);
    }
  }
  if (scales.wrong) return accuse(bound, *scales.wrong, outcome.dropped[scales.wrong->last->index]);
  if (!scales.doubtful) return {};
  const Cause& cause = scales.doubtful->expected.cause;
  return undecided(fmt::format("{} is open (line {}: {})", scales.doubtful->place(), cause.line,
                               explain(cause.reason)));
}

}  // namespace dxatom
