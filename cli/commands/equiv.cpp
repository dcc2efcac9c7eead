#include "oracle/smt/refine/equiv.h"

#include "cli/command.h"
#include "model/error.h"
#include "oracle/io/case_file.h"
#include "oracle/io/shader_file.h"

namespace dxatom::cli {
namespace {

struct EquivArgs {
  std::string a, b, out;
  smt::EquivOptions options;
  bool json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add("A", &a, "A compute shader").required = true;
    command.add("B", &b, "The one that is to replace it").required = true;
    Option& groups = command.add("--groups", &options.groups, "X,Y,Z groups to dispatch");
    groups.range = {1, 64};
    groups.delimiter = ',';
    command.add("--unroll", &options.unroll, "The most iterations of a loop").range = {1, 256};
    command.add("--refines", &options.refines, "Ask only whether A allows each result of B");
    command.add("-o,--out", &out, "Where to save a counterexample, by default counterexample.toml");
    command.add("--timeout", &options.timeout, "Seconds in all; then it is undecided");
    command.add_json(json);
    command.add_hlsl(hlsl);
  }
};

std::pair<std::string_view, Exit> name_and_exit(smt::Equivalence::Verdict verdict) {
  using enum smt::Equivalence::Verdict;
  switch (verdict) {
    case equivalent: return {"equivalent", kSuccess};
    case refines: return {"refines", kSuccess};
    case different: return {"different", kFailure};
    case undecided: break;
  }
  return {"undecided", kUndecided};
}

std::string_view obstacle_name(smt::Equivalence::Obstacle obstacle) {
  using enum smt::Equivalence::Obstacle;
  return obstacle == limit ? "limit" : obstacle == unsupported ? "unsupported" : "internal_error";
}

void print_words(const smt::Counterexample& found) {
  constexpr size_t kUnchangedRows = 24;
  const auto cell = [](std::optional<uint32_t> bits) {
    return bits ? fmt::format("{:#010x} {:>11}", *bits, static_cast<int32_t>(*bits)) : "";
  };
  fmt::print("{:<12} {:<22}   after {}\n", "word", "before", found.from_b ? "B" : "A");
  const dxbc::Declarations declared = validate(found.test_case);
  for (const Binding& binding : found.test_case.bindings) {
    const std::string name = binding.slot.name();
    if (const Resource* resource = declared.find(binding.slot); !resource->name.empty())
      fmt::print("{}:\n", resource->label());
    const auto seen = std::ranges::find(found.result, binding.slot, &ObservedResource::slot);
    for (size_t i = 0; i < binding.data.size(); ++i) {
      const auto after = seen == found.result.end() ? std::nullopt : seen->data[i];
      if (i >= kUnchangedRows && (!after || after == binding.data[i])) continue;
      fmt::print("{:<12} {}   {}\n", fmt::format("{}[{}]", name, i), cell(binding.data[i]),
                 cell(after));
    }
    if (binding.counter)
      fmt::print("{:<12} {}   {}\n", name + ".counter", cell(binding.counter), cell(seen->counter));
  }
  fmt::print("for {}, {}\n", found.from_b ? "A" : "B", found.refusal);
}

Exit equiv(const EquivArgs& args) {
  const dxbc::Program a = load_shader(args.a, args.hlsl), b = load_shader(args.b, args.hlsl);
  const smt::EquivOptions& bounds = args.options;
  const smt::Equivalence answer = within(fmt::format("{} (A) and {} (B)", args.a, args.b),
                                         [&] { return smt::equiv(a, b, bounds); });
  const auto [verdict, exit] = name_and_exit(answer.verdict);
  Json report{{"verdict", verdict}, {"message", answer.message}};
  report["bounds"] = {{"groups", bounds.groups},
                      {"unroll", bounds.unroll},
                      {"unroll_suffices", answer.unroll_suffices},
                      {"threads", answer.threads},
                      {"any_threads", answer.any_threads}};
  report.update({{"assumptions", answer.assumptions}, {"warnings", answer.warnings}});
  if (exit == kUndecided) report["obstacle"] = obstacle_name(answer.obstacle);
  if (!args.json) {
    fmt::print("{}{}{}\n", verdict, answer.message.empty() ? "" : ": ", answer.message);
    if (answer.any_threads) fmt::print("for any number of groups\n");
    if (answer.unroll_suffices && !answer.any_threads)
      fmt::print("with {} groups; no loop needs more than --unroll {}\n", volume(bounds.groups),
                 bounds.unroll);
    for (const std::string& each : answer.assumptions) fmt::print("assumed: {}\n", each);
    for (const std::string& each : answer.warnings) fmt::print("warning: {}\n", each);
  }
  if (const auto& found = answer.counterexample) {
    const std::string text = case_text(found->test_case, answer.message + ":\n" + found->refusal);
    report.update({{"counterexample", text},
                   {"shader", found->from_b ? "B" : "A"},
                   {"result", json_of(found->result)}});
    if (!args.json) print_words(*found);
    if (!args.json || !args.out.empty()) {
      const std::string path = args.out.empty() ? "counterexample.toml" : args.out;
      write_file(path, text);
      fmt::print(stderr, "saved as {}\n", path);
    }
  }
  if (args.json) print_json(report);
  return exit;
}

const Registration kEquiv{"equiv", "Say whether shader B may replace A",
                          "old.asm new.asm --groups 2,1,1", equiv};

}  // namespace
}  // namespace dxatom::cli
