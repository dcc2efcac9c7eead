#include "oracle/judge/compare.h"

#include <algorithm>

#include "model/error.h"
#include "model/text/text.h"

namespace dxatom {
namespace {

struct Word {
  const FinalView* last;
  std::optional<size_t> index;  // in the buffer; none for the counter
  bool in_view;
  Value expected;
  uint32_t observed;

  [[nodiscard]] std::string place() const {
    const std::string slot = last->view.memory.slot.name();
    return index ? fmt::format("{}[{}]", slot, *index) : slot + ".counter";
  }
};

struct Rule {
  std::string_view name;
  std::string_view statement;
};

Rule rule_of(const Word& word) {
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
  if (word.last->dropped.reason == Reason::inactive && word.in_view) {
    return {"inactive_write", "a helper or discarded pixel writes nothing"};
  }
  if (word.last->dropped.reason == Reason::out_of_bounds) {
    return {"out_of_bounds_write", "an access out of a view's bounds writes nothing"};
  }
  return {"stray_write", "a word that no instruction addresses keeps its value"};
}

std::string number(uint32_t bits) {
  return fmt::format("{:#010x} ({})", bits, static_cast<int32_t>(bits));
}

Judgement accuse(const Program& program, const Outcome& outcome, const Word& word) {
  const Rule rule = rule_of(word);
  const Bits& expected = word.expected.word;
  Judgement judgement{
      .verdict = Verdict::illegal,
      .rule = std::string(rule.name),
      .line = word.expected.cause.line != 0 ? word.expected.cause.line : word.last->dropped.line,
      .memory = word.last->view.memory.kind(),
      .place = word.place(),
      .expected = expected.bits,
      .observed = word.observed};
  judgement.message =
      fmt::format("{} is {}, but must be {}{}: {}", judgement.place, number(word.observed),
                  number(expected.bits),
                  expected.open != 0 ? fmt::format(" outside bits {:#010x}", expected.open) : "",
                  rule.statement);
  const Instruction* blamed = judgement.line != 0 ? program.at_line(judgement.line) : nullptr;
  if (blamed == nullptr) return judgement;
  judgement.instruction = blamed->mnemonic();
  judgement.message += fmt::format(" (line {}: {})", blamed->line, text::print(program, *blamed));
  for (const Memory& memory : outcome.memories) {
    if (blamed->memory() != nullptr && memory.slot == slot_of(*blamed->memory())) {
      judgement.memory = memory.kind();
    }
  }
  return judgement;
}

const FinalView& counterpart(const Outcome& outcome, const ObservedResource& seen) {
  const std::string name = seen.slot.name();
  const auto last =
      std::find_if(outcome.views.begin(), outcome.views.end(),
                   [&](const FinalView& each) { return each.view.memory.slot == seen.slot; });
  if (last == outcome.views.end()) reject("{} was observed, but is no UAV of the case", name);
  const size_t words = last->view.binding->data.size();
  if (!seen.data.empty() && seen.data.size() != words) {
    reject("{} has {} words, but {} were observed", name, words, seen.data.size());
  }
  if (seen.counter && !last->counter) reject("{} has no counter, but one was observed", name);
  return *last;
}

}  // namespace

Judgement compare(const Program& program, const Outcome& outcome, const Observation& observation) {
  std::optional<Word> wrong;
  std::optional<Word> doubtful;
  const auto weigh = [&](const Word& word) {
    if (!word.expected.admits(word.observed)) {
      // A write that missed its view explains more than the words it left wrong inside.
      if (!wrong || (wrong->in_view && !word.in_view)) wrong = word;
    } else if (word.expected.is_open() && word.expected.cause.constrained && !doubtful) {
      doubtful = word;
    }
  };
  for (const ObservedResource& seen : observation) {
    const FinalView& last = counterpart(outcome, seen);
    for (size_t i = 0; i < seen.data.size(); ++i) {
      if (!seen.data[i]) continue;
      const size_t first = last.view.first_word;
      const bool in_view = i >= first && i - first < last.words.size();
      weigh({&last, i, in_view,
             in_view ? last.words[i - first] : Value::known(last.view.binding->data[i]),
             *seen.data[i]});
    }
    if (seen.counter) weigh({&last, {}, true, *last.counter, *seen.counter});
  }

  Judgement judgement;
  if (outcome.unfinished_line != 0) {
    judgement = {Verdict::undecided,
                 fmt::format("line {}: {}", outcome.unfinished_line, explain(Reason::step_limit))};
  } else if (wrong) {
    judgement = accuse(program, outcome, *wrong);
  } else if (doubtful) {
    const Cause& cause = doubtful->expected.cause;
    judgement = {
        Verdict::undecided,
        fmt::format(
            "{} is open (line {}: {}), and no order that was tried explains the whole result",
            doubtful->place(), cause.line, explain(cause.reason))};
  }
  judgement.atomics = outcome.atomics;
  return judgement;
}

}  // namespace dxatom
