#include "oracle/smt/refine/equiv.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "model/error.h"
#include "oracle/io/case_file.h"
#include "oracle/io/shader_file.h"

namespace dxatom::cli {
namespace {

constexpr std::array kVerdictNames{"equivalent", "refines", "different", "undecided"};
constexpr size_t kRows = 24;

std::string shown(uint32_t bits) {
  return fmt::format("{:#010x} {:>11}", bits, static_cast<int32_t>(bits));
}

void print_words(const smt::Counterexample& found) {
  fmt::print("{:<12} {:<22}   after {}\n", "word", "before", found.from_b ? "B" : "A");
  for (const Binding& binding : found.test_case.bindings) {
    const auto seen =
        std::find_if(found.result.begin(), found.result.end(),
                     [&](const ObservedResource& each) { return each.slot == binding.slot; });
    const bool written = seen != found.result.end();
    for (size_t i = 0; i < binding.data.size(); ++i) {
      if (i >= kRows && (!written || seen->data[i] == binding.data[i])) continue;
      fmt::print("{:<12} {}   {}\n", fmt::format("{}[{}]", binding.slot.name(), i),
                 shown(binding.data[i]), written ? shown(*seen->data[i]) : "");
    }
    if (binding.counter)
      fmt::print("{:<12} {}   {}\n", binding.slot.name() + ".counter", shown(*binding.counter),
                 shown(*seen->counter));
  }
  fmt::print("for {}, {}\n", found.from_b ? "A" : "B", found.refusal);
}

}  // namespace

Exit equiv(const Options& options) {
  using enum smt::Equivalence::Verdict;
  const dxbc::Program a = load_shader(options.inputs[0]);
  const dxbc::Program b = load_shader(options.inputs[1]);
  const smt::EquivOptions terms{{options.groups[0], options.groups[1], options.groups[2]},
                                options.unroll,
                                options.solver_timeout,
                                options.refines};
  const smt::Equivalence answer =
      within(fmt::format("{} (A) and {} (B)", options.inputs[0], options.inputs[1]),
             [&] { return smt::equiv(a, b, terms); });
  const char* verdict = kVerdictNames.at(static_cast<size_t>(answer.verdict));
  Json report{{"verdict", verdict},
              {"message", answer.message},
              {"bounds",
               {{"groups", terms.groups},
                {"unroll", terms.unroll},
                {"unroll_suffices", answer.unroll_suffices}}}};
  constexpr std::array kObstacleNames{"limit", "unsupported", "internal_error"};
  if (answer.verdict == undecided)
    report["obstacle"] = kObstacleNames.at(static_cast<size_t>(answer.obstacle));
  if (!options.json) {
    fmt::print("{}{}{}\n", verdict, answer.message.empty() ? "" : ": ", answer.message);
    if (answer.unroll_suffices)
      fmt::print("with {} groups; no loop needs more than --unroll {}\n", volume(terms.groups),
                 terms.unroll);
  }
  if (const auto& found = answer.counterexample) {
    const std::string text =
        case_text(found->test_case, fmt::format("{}:\n{}", answer.message, found->refusal));
    report.update({{"counterexample", text},
                   {"shader", found->from_b ? "B" : "A"},
                   {"result", json_of(found->result)}});
    if (!options.json) print_words(*found);
    if (!options.json || !options.out.empty()) {
      const std::string path = options.out.empty() ? "counterexample.toml" : options.out;
      write_file(path, text);
      fmt::print(stderr, "saved as {}\n", path);
    }
  }
  if (options.json) print(report);
  return answer.verdict == different ? kIllegal : answer.verdict == undecided ? kUndecided : kDone;
}

}  // namespace dxatom::cli
