#include "cli/command.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

struct RunArgs {
  std::string path;
  CheckOptions judging;
  bool json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add_case(path);
    command.add_json(json);
    command.add_timeout(judging);
    command.add_hlsl(hlsl);
  }
};

void print_row(const std::string& place, const ExpectedWord& word, const Prediction& prediction) {
  if (word.value) {
    return fmt::print("{0:<12} {1:#010x} {1:>11} {2:>11}\n", place, *word.value,
                      static_cast<int32_t>(*word.value));
  }
  const std::string_view instruction = prediction.unmodelled_in(word);
  fmt::print("{:<12} {}: {}, {}: {}{}{}\n", place, kind_of(word.reason), name_of(word.reason),
             prediction.lines.name(word.line), explain(word.reason),
             instruction.empty() ? "" : ": ", instruction);
}

/// A long run of one number, as in an untouched buffer, takes one row.
size_t equal_run(const ExpectedWords& words, size_t first) {
  constexpr size_t kLong = 8;
  size_t end = first;
  while (end < words.size() && words[end].value == words[first].value) ++end;
  return end - first < kLong ? 1 : end - first;
}

void print_table(const Prediction& prediction) {
  fmt::print("{:<12} {:<10} {:>11} {:>11}\n", "word", "hex", "unsigned", "signed");
  for (const auto& [slot, data, counter] : prediction.resources) {
    if (prediction.names.contains(slot))
      fmt::print("{} ({}):\n", slot.name(), prediction.names.at(slot));
    for (size_t i = 0, count = 0; i < data.size(); i += count) {
      count = data[i].value ? equal_run(data, i) : open_run(data, i);
      const std::string last = count == 1 ? "" : fmt::format("..{}", i + count - 1);
      print_row(fmt::format("{}[{}{}]", slot.name(), i, last), data[i], prediction);
    }
    if (counter) print_row(slot.name() + ".counter", *counter, prediction);
  }
}

Exit run(const RunArgs& args) {
  const Case test_case = load_case(args.path, args.hlsl);
  const Judge judge(test_case, args.judging);
  const Prediction prediction = judge.predict();
  const std::vector<Warning> warnings = judge.advice().warnings;
  if (args.json) {
    write_json(prediction, {{"warnings", json_of(warnings, prediction.lines)}},
               [](std::string_view text) { fmt::print("{}", text); });
    fmt::print("\n");
  } else {
    print_table(prediction);
    std::fflush(stdout);
    fmt::print(stderr, "{}", text_of(warnings));
  }
  if (prediction.unfinished_line == 0) return kSuccess;
  fmt::print(stderr, "undecided: {}: {}\n", prediction.lines.name(prediction.unfinished_line),
             explain(Reason::step_limit));
  return kUndecided;
}

const Registration kRun{"run", "Show what memory must hold after a case", "case.toml", run};

}  // namespace
}  // namespace dxatom::cli
