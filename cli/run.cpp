#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

void print_row(const std::string& place, const Promise& word, const Prediction& prediction) {
  if (word.value) {
    fmt::print("{:<12} {:#010x} {:>11} {:>11}\n", place, *word.value, *word.value,
               static_cast<int32_t>(*word.value));
  } else {
    const std::string_view instruction = prediction.unmodelled_in(word);
    fmt::print("{:<12} {}: {}, line {}: {}{}{}\n", place, kind_of(word.reason),
               name_of(word.reason), word.line, explain(word.reason),
               instruction.empty() ? "" : ": ", instruction);
  }
}

/// A long run of one number, as in an untouched buffer, takes one row.
size_t equal_run(const std::vector<Promise>& words, size_t first) {
  constexpr size_t kLong = 8;
  size_t end = first;
  while (end < words.size() && words[end].value == words[first].value) ++end;
  return end - first < kLong ? 1 : end - first;
}

void print_table(const Prediction& prediction) {
  fmt::print("{:<12} {:<10} {:>11} {:>11}\n", "word", "hex", "unsigned", "signed");
  for (const PromisedResource& resource : prediction.resources) {
    const std::string name = resource.slot.name();
    for (size_t i = 0; i < resource.data.size();) {
      const size_t count =
          resource.data[i].value ? equal_run(resource.data, i) : open_run(resource.data, i);
      print_row(count == 1 ? fmt::format("{}[{}]", name, i)
                           : fmt::format("{}[{}..{}]", name, i, i + count - 1),
                resource.data[i], prediction);
      i += count;
    }
    if (resource.counter) print_row(name + ".counter", *resource.counter, prediction);
  }
}

}  // namespace

Exit run(const Options& options) {
  const Case test_case = load_case(options.input);
  const Prediction prediction = Judge(test_case, options.terms()).predict();
  options.json ? print(json_of(prediction)) : print_table(prediction);
  if (prediction.unfinished_line == 0) return kDone;
  fmt::print(stderr, "undecided: line {}: {}\n", prediction.unfinished_line,
             explain(Reason::step_limit));
  return kUndecided;
}

}  // namespace dxatom::cli
