#include "fuzz/triage/probes.h"

#include <bit>
#include <utility>

#include "fuzz/generate/batch.h"
#include "fuzz/triage/variants.h"
#include "model/limits.h"
#include "oracle/check/races/analysis.h"

namespace dxatom {
namespace {

using dxbc::Arg, dxbc::Code, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

constexpr uint32_t kLogWords = 1U << 17;
constexpr double kSecondsToPredict = 5;

struct LogEntry {
  Operand source;
  uint32_t words = 1;
};

/// What to log between an instruction and the next; the first call is for the start of the code.
using Entries = std::function<std::vector<LogEntry>(size_t previous)>;

/// Of a thread's log. Its last four words take all that does not fit.
uint32_t log_capacity(const Case& test_case) {
  constexpr uint32_t kTurns = 8;
  uint32_t words = 8;
  bool repeats = false;
  for (const Instruction& each : test_case.program.instructions) {
    words += 1 + 4 * info(each.opcode).operand_count;
    repeats |= each.opcode == Opcode::loop || each.opcode == Opcode::label;
  }
  return std::min<uint64_t>(words * (repeats ? kTurns : 1), kLogWords / threads_of(test_case));
}

/// The log is the last binding.
Case with_log(Case test_case, const Entries& entries) {
  const Code original = test_case.program.instructions;
  const uint32_t capacity = log_capacity(test_case);
  const auto threads = static_cast<uint32_t>(threads_of(test_case));
  const Arg log = add_view(test_case, capacity * threads);
  const Arg cursor = dxbc::temp(add_temp(test_case.program)), next = cursor["x"],
            last = cursor["y"];
  dxbc::Builder code(test_case.program);
  const Code& declared = test_case.program.instructions;
  for (const Instruction& each : std::span(declared).first(first_executable(declared)))
    code.emit(each);
  emit_thread_offset(code, test_case, next, 4 * capacity);
  code.emit(Opcode::iadd, {last, next, 4 * (capacity - 4)});
  for (size_t first = first_executable(original), at = first - 1; at < original.size(); ++at) {
    if (at >= first) code.emit(original[at]);
    for (const auto& [source, words] : entries(at)) {
      code.emit(Opcode::store_raw, {log[std::string_view("xyzw").substr(0, words)], next, source});
      code.emit(Opcode::iadd, {next, next, 4 * words});
      code.emit(Opcode::umin, {next, next, last});
    }
  }
  test_case.program = std::move(code.program);
  update_declarations(test_case.program);
  number_lines(test_case.program);
  return test_case;
}

/// Of the last binding.
std::vector<ExpectedWord> predicted_log(const Case& test_case) {
  const Prediction all = Judge(test_case, {.timeout = kSecondsToPredict}).quick_prediction();
  const ExpectedWords& log =
      std::ranges::find(all.resources, test_case.bindings.back().slot, &ExpectedResource::slot)
          ->data;
  return {log.begin(), log.end()};
}

/// Whether a thread may arrive just after this instruction, and code may stand there.
bool starts_basic_block(const Code& code, size_t previous) {
  using enum Opcode;
  if (!is_executable(code[previous])) return true;
  const Opcode opcode = code[previous].opcode;
  return is_control(code[previous]) && !dxbc::always_jumps(opcode) && opcode != switch_ &&
         previous + 1 < code.size() &&
         !dxbc::is_one_of(code[previous + 1].opcode, {case_, default_, endswitch, label});
}

/// Each result, and at the start of each basic block its place. With `places`, the place stands for
/// the results too, which tells what wrote each word of the log.
Case with_probes(const Case& test_case, bool places) {
  const Code& code = test_case.program.instructions;
  return with_log(test_case, [&](size_t at) {
    const auto place = static_cast<uint32_t>(at);
    std::vector<LogEntry> entries;
    if (starts_basic_block(code, at)) return std::vector<LogEntry>{{dxbc::literal({place})}};
    for (const Operand& result : results_of(code[at])) {
      if (result.file == RegisterFile::null) continue;
      const auto words = static_cast<uint32_t>(std::popcount(result.written()));
      entries.push_back({places ? dxbc::literal(std::vector(words, place))
                                : packed(as_source(result), result.written()),
                         words});
    }
    return entries;
  });
}

bool can_be_logged(const Case& test_case) {
  return test_case.program.stage == Stage::compute && threads_of(test_case) <= kMostProbedThreads &&
         threads_of(test_case) > 0 &&
         std::ranges::count(test_case.launches, test_case.launches[0]) ==
             std::ssize(test_case.launches);
}

bool gives_floats(const Instruction& each) {
  using enum dxbc::Category;
  const bool moves = dxbc::is_one_of(each.opcode, {Opcode::mov, Opcode::movc});
  return moves || dxbc::is_one_of(info(each.opcode).category, {floating, dot_product});
}

/// Of one thread, or of all in turn.
struct ProbeLog {
  std::span<const ExpectedWord> expected, places;
  std::span<const ObservedWord> observed;

  /// The first word that is wrong, or the size.
  [[nodiscard]] size_t first_wrong(const Code& code, bool heeds_zero_signs) const {
    for (size_t word = 0; word < expected.size() && places[word].value; ++word) {
      if (!expected[word].value || expected[word].value == observed[word]) continue;
      const uint32_t at = *places[word].value;
      const bool are_zeros = ((*expected[word].value | observed[word].value_or(1)) << 1) == 0;
      if (heeds_zero_signs || !are_zeros || at >= code.size() || !gives_floats(code[at]))
        return word;
    }
    return expected.size();
  }
};

/// The instruction that a wrong word stands for, and its turn. Where the paths part, that is the
/// jump which ends the last block that both ran.
std::pair<size_t, uint32_t> culprit_of(const Code& code, const ProbeLog& log, size_t word) {
  size_t at = *log.places[word].value;
  if (at >= code.size() || starts_basic_block(code, at)) {
    at = *log.places[word - 1].value + 1;
    while (at + 1 < code.size() && !is_control(code[at])) ++at;
    return {at, 0};
  }
  int words = 0;
  for (const Operand& result : results_of(code[at]))
    words += result.file == RegisterFile::null ? 0 : std::popcount(result.written());
  return {at, std::ranges::count(log.places.first(word), at, &ExpectedWord::value) / words};
}

Probed first_divergence(const Code& code, const ProbeLog& all, uint32_t capacity,
                        bool heeds_zero_signs) {
  using enum Probed::Outcome;
  Probed found{agreed};
  // The earliest in the code is the least likely to have been handed a wrong value through memory.
  std::pair<bool, size_t> best{true, code.size()};
  for (uint32_t thread = 0; thread < all.expected.size() / capacity; ++thread) {
    const auto part = [&](auto words) {
      return words.subspan(size_t{thread} * capacity, capacity - 4);
    };
    const ProbeLog log{part(all.expected), part(all.places), part(all.observed)};
    const size_t word = log.first_wrong(code, heeds_zero_signs);
    if (word == 0) return {broken};
    if (word == log.expected.size() || *log.places[word - 1].value >= code.size()) continue;
    const auto [at, turn] = culprit_of(code, log, word);
    if (const std::pair rank(!is_pure(code[at]), at); rank < best) {
      best = rank;
      found = {diverged, code[at].line, {thread, turn}, *log.expected[word].value};
    }
  }
  return found;
}

std::vector<std::optional<Word>> known_words(const Outcome& outcome) {
  std::vector<std::optional<Word>> words;
  const auto add = [&](const Value& word) {
    const bool is_known = !word.is_open() && outcome.unfinished_line == 0;
    words.push_back(is_known ? std::optional(word.word.bits) : std::nullopt);
  };
  for (const FinalView& view : outcome.views) {
    std::ranges::for_each(view.words, add);
    if (view.counter) add(*view.counter);
  }
  return words;
}

}  // namespace

bool is_pure(const Instruction& each) {
  return each.memory() == nullptr || each.memory()->file == RegisterFile::resource ||
         info(each.opcode).category == dxbc::Category::size_query;
}

bool matters_to_memory(const Case& test_case, uint32_t line) {
  using enum Opcode;
  const Opcode opcode = test_case.program.at_line(line)->opcode;
  if (!dxbc::is_one_of(opcode, {continue_, if_, breakc, continuec, retc, callc})) return true;
  Case other = variants::with_opcode(test_case, line, opcode == continue_ ? break_ : opcode);
  if (opcode != continue_)
    other.program.instructions[position_of(other, line)].controls ^= dxbc::control::kNonzero;
  const auto analyse = [](const Case& each, uint64_t most_work) {
    return RaceAnalysis({compile(each), each.launches, each.bindings}, kDefaultTimeout, most_work);
  };
  const RaceAnalysis as_written = analyse(test_case, Budget::kAnyWork);
  const RaceAnalysis inverted = analyse(other, variants::most_work(as_written.work));
  return inverted.timed_out ||
         known_words(inverted.every_order) != known_words(as_written.every_order);
}

Operand add_view(Case& test_case, uint32_t words) {
  Slot slot;
  if (test_case.program.has_ranges()) {
    for (const auto& [name, range] : validate(test_case).ranges)
      slot.space = std::max(slot.space, range.first.slot.space + 1);
  }
  const auto& bound = test_case.bindings;
  // After the others, where a write to the wrong view is least likely to land.
  for (const Binding& each : bound) {
    if (each.slot.kind == SlotKind::uav && each.slot.space == slot.space)
      slot.number = std::max(slot.number, each.slot.number + 1);
  }
  if (slot.number >= limits::kUavSlots11_0) slot.number = 0;
  while (std::ranges::count(bound, slot, &Binding::slot) > 0) ++slot.number;
  test_case.level = dxbc::FeatureLevel::level_11_1;
  test_case.bindings.push_back({slot, std::vector(words, kUnwritten)});
  return declare(test_case.program, {slot});
}

void emit_thread_offset(dxbc::Builder& code, const Case& test_case, const Arg& result,
                        uint32_t bytes) {
  const auto threads = static_cast<uint32_t>(threads_of(test_case));
  if (threads == 1) return code.emit(Opcode::mov, {result, 0});
  const Extent groups = test_case.launches.back();
  emit_thread_number(code, result, groups, threads / volume(groups));
  code.emit(Opcode::imad, {result, result, bytes, 0});
}

Probed probe(const Reproducer& reproducer, const Case& test_case) try {
  using enum Probed::Outcome;
  if (!can_be_logged(test_case)) return {};
  const Code& code = test_case.program.instructions;
  const Case probed = with_probes(test_case, false);
  if (reproducer.target.unmet_requirement(probed)) return {};
  const std::vector<ExpectedWord> expected = predicted_log(probed);
  const std::vector<ExpectedWord> places = predicted_log(with_probes(test_case, true));
  Observation observed = reproducer.target.execute(probed);
  const auto seen =
      std::ranges::find(observed, probed.bindings.back().slot, &ObservedResource::slot);
  // Many drivers lose the sign of a zero, which seldom matters, and would hide what came after it.
  for (const bool heeds_zero_signs : {false, true}) {
    const Probed found = first_divergence(code, {expected, places, seen->data},
                                          log_capacity(test_case), heeds_zero_signs);
    if (found.outcome == diverged && !matters_to_memory(test_case, found.line)) return {};
    if (found.outcome != agreed) return found;
  }
  observed.erase(seen);
  const Judge judge(test_case, reproducer.options_for(test_case));
  return {judge.check(observed).verdict == Verdict::illegal ? agreed : masked};
} catch (const TargetError& error) {
  if (error.fault == Fault::cannot_start) throw;
  return {};
} catch (const std::runtime_error&) {  // the probes take it past a limit
  return {};
}

std::vector<Operand*> inputs_of(Instruction& each) {
  std::vector<Operand*> sources, indices;
  for (size_t i = 0; i < each.operands.size() && each.opcode != Opcode::case_; ++i) {
    if (is_source(info(each.opcode).roles.at(i))) {
      sources.push_back(&each.operands[i]);
      continue;
    }
    for (dxbc::Index& index : each.operands[i].indices) {
      if (!index.relative.empty()) indices.push_back(index.relative.data());
    }
  }
  sources.insert(sources.end(), indices.begin(), indices.end());
  return sources;
}

std::vector<Lanes> input_values(const Case& test_case, size_t at,
                                std::optional<Execution> execution) try {
  Instruction reader = test_case.program.instructions[at];
  std::vector<LogEntry> entries;
  for (Operand* input : inputs_of(reader)) {
    input->negate = input->absolute = false;
    entries.push_back({*input, 4});
  }
  const auto words = static_cast<uint32_t>(4 * entries.size());
  if (words == 0 || (execution && !can_be_logged(test_case))) return {};
  Case logged = test_case;
  size_t first = 0;
  if (execution) {
    first = size_t{execution->thread} * log_capacity(test_case) + execution->turn * words;
    if ((execution->turn + 1) * words + 4 > log_capacity(test_case)) return {};
    logged = with_log(test_case, [&](size_t previous) {
      return previous + 1 == at ? entries : std::vector<LogEntry>{};
    });
  } else {
    const Arg view = add_view(logged, words);
    Code& code = logged.program.instructions;
    for (uint32_t i = 0; i < entries.size(); ++i) {
      code.insert(code.begin() + static_cast<ptrdiff_t>(at + 1),
                  make_instruction(Opcode::store_raw, {view["xyzw"], 16 * i, entries[i].source}));
    }
  }
  std::ranges::fill(logged.bindings.back().data, 0);
  const std::vector<ExpectedWord> log = predicted_log(logged);
  std::vector<Lanes> values(entries.size());
  for (size_t i = 0; i < words; ++i) values[i / 4].at(i % 4) = log[first + i].value.value_or(0);
  return values;
} catch (const std::runtime_error&) {  // which an InternalError is not
  return {};
}

}  // namespace dxatom
