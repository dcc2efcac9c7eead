#include "oracle/check/compare.h"

#include <fmt/format.h>

#include "oracle/check/record_matching.h"
#include "oracle/check/violation.h"

namespace dxatom {
namespace {

struct ComparedWord {
  const FinalView* last;
  std::optional<size_t> index;  // in the buffer; none for the counter
  bool in_view;
  Value expected;
  Word observed;

  [[nodiscard]] std::string place() const {
    return last->view.resource.slot.name() + subscript(index);
  }
  [[nodiscard]] std::string label() const { return last->view.resource.label(subscript(index)); }
};

Rule rule_of(const ComparedWord& word, const Cause& dropped) {
  if (word.expected.is_open() && word.expected.range) return rule::kFloatTolerance;
  switch (word.expected.cause.role) {
    case Role::returned: return rule::kReturnedValue;
    case Role::updated: return rule::kAtomicUpdate;
    case Role::loaded: return rule::kLoadedValue;
    case Role::stored: return rule::kStoredValue;
    case Role::none: break;
  }
  if (word.expected.is_open()) return rule::kDefinedBits;
  if (dropped.reason == Reason::inactive && word.in_view) return rule::kInactiveWrite;
  return dropped.reason == Reason::out_of_bounds ? rule::kOutOfBoundsWrite : rule::kStrayWrite;
}

Judgement report(const BoundModule& bound, const ComparedWord& word, const Cause& dropped) {
  const Rule rule = rule_of(word, dropped);
  const Bits& expected = word.expected.word;
  const bool moves = word.last->view.is_append() && word.in_view && word.index;
  std::string allowed = number(expected.bits);
  if (expected.open != 0) allowed += fmt::format(" outside bits {:#010x}", expected.open);
  if (expected.open != 0 && word.expected.range) allowed = word.expected.range.text();
  const std::string message =
      fmt::format("{} is {}, but must be {}{}: {}", word.label(), number(word.observed), allowed,
                  moves ? ", as no other record is left" : "", rule.statement);
  const uint32_t line = word.expected.cause.line;
  return illegal(bound, {rule, message, line != 0 ? line : dropped.line, word.last->index,
                         word.place(), word.observed, expected.bits});
}

Judgement undecided_by(const ComparedWord& word, const SourceLines& lines) {
  const Cause& cause = word.expected.cause;
  Judgement judgement = undecided(fmt::format("{} is open ({}: {})", word.label(),
                                              lines.name(cause.line), explain(cause.reason)));
  judgement.unmodelled = !cause.pending && is_beyond_model(cause.reason);
  if (judgement.unmodelled)
    judgement.message += "; an observation without the words that this feeds would decide the rest";
  if (is_undefined(cause.reason))
    judgement.message += ", and also depends on a race or on what is not modelled";
  judgement.place = word.place();
  return judgement;
}

/// Keeps the first word that is wrong, the first that is in doubt, and the first that is undefined.
struct MismatchFinder {
  const Explained& explained;
  std::optional<ComparedWord> wrong, in_doubt, excused;
  uint64_t judged = 0;

  [[gnu::always_inline]] void add(const FinalView& last, std::optional<size_t> index, bool in_view,
                                  const Value& expected, Word observed) {
    const bool is_held = expected.word.open != kAllBits || expected.range;
    judged += is_held ? 1 : 0;
    if (!expected.admits(observed)) {
      // A write that missed its view explains more than the words it left wrong inside.
      if (!wrong || (wrong->in_view && !in_view))
        wrong = {&last, index, in_view, expected, observed};
    } else if (expected.is_unsettled()) {
      const auto word =
          static_cast<uint32_t>(index ? *index - last.view.first_word : last.words.size());
      if (explained && explained({last.index, word}, expected)) {
        judged += is_held ? 0 : 1;
      } else if (!in_doubt) {
        in_doubt = {&last, index, in_view, expected, observed};
      }
    } else if (!is_held && !excused) {
      excused = {&last, index, in_view, expected, observed};
    }
  }

  void add(const FinalView& last, const ViewContents& words, const ObservedResource& seen) {
    const size_t first = last.view.first_word, count = words.size();
    for (size_t i = 0; i < seen.data.size(); ++i) {
      if (!seen.data[i]) continue;
      if (i >= first && i - first < count) {
        add(last, i, true, words[i - first], *seen.data[i]);
      } else {
        add(last, i, false, Value::known(last.view.binding->data[i]), *seen.data[i]);
      }
    }
    if (seen.counter) add(last, {}, true, *last.counter, *seen.counter);
  }

  [[nodiscard]] Judgement verdict(const BoundModule& bound, const Outcome& outcome) const {
    if (wrong) return report(bound, *wrong, outcome.dropped[wrong->last->index]);
    if (in_doubt) return undecided_by(*in_doubt, bound.module.lines);
    if (judged != 0 || !excused) return {};
    const Cause& cause = excused->expected.cause;
    return {.message = fmt::format("nothing was judged, since the shader leaves every observed "
                                   "word undefined ({}, {}: {})",
                                   excused->label(), bound.module.lines.name(cause.line),
                                   explain(cause.reason))};
  }
};

}  // namespace

Judgement compare(const BoundModule& bound, const Outcome& outcome, const ObservedMemory& observed,
                  const Explained& explained) {
  if (outcome.unfinished_line != 0) {
    return undecided(fmt::format("{}: {}", bound.module.lines.name(outcome.unfinished_line),
                                 explain(Reason::step_limit)));
  }
  MismatchFinder finder{explained};
  for (const FinalView& last : outcome.views) {
    const ObservedResource* seen = observed.resource(last.index);
    if (seen == nullptr) continue;
    if (last.view.is_append()) {
      finder.add(last, aligned_records(last, observed), *seen);
    } else {
      finder.add(last, last.words, *seen);
    }
  }
  Judgement judgement = finder.verdict(bound, outcome);
  judgement.judged = finder.judged;
  return judgement;
}

}  // namespace dxatom
