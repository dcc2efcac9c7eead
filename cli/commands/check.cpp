#include "cli/command.h"
#include "model/error.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

struct CheckArgs {
  std::string path, observed;
  CheckOptions judging;
  bool json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add_case(path);
    command.add("observed", &observed, "Observed memory, as JSON").required = true;
    command.add("--order", &judging.wants_order, "Show an order that explains a legal result");
    command.add_json(json);
    command.add_timeout(judging);
    command.add_allow(judging.allowed);
    command.add_hlsl(hlsl);
  }
};

void print_order(const std::vector<OrderedAccess>& order, const SourceLines& lines) {
  if (order.empty()) return fmt::print("as when the threads run serially\n");
  const auto hex = [](std::optional<uint32_t> bits) {
    return bits ? fmt::format("{:#010x}", *bits) : "undefined";
  };
  fmt::print("launch   thread  line  word         before        after\n");
  for (const OrderedAccess& event : order) {
    const std::string source =
        lines.find(event.line) != nullptr ? "  " + lines.name(event.line) : "";
    fmt::print("{:>6} {:>8} {:>5}  {:<12} {:<10} -> {}{}\n", event.launch, event.thread,
               lines.number(event.line), event.place, hex(event.before), hex(event.after), source);
  }
}

Exit check(const CheckArgs& args) {
  const Case test_case = load_case(args.path, args.hlsl);
  const Observation observation = load_observation(args.observed);
  const Judge judge(test_case, args.judging);
  const Judgement judgement = within(args.observed, [&] { return judge.check(observation); });
  const bool is_legal = judgement.verdict == Verdict::legal;
  if (args.json) {
    print_json(json_of(judgement));
  } else {
    fmt::print("{}{}{}\n", name_of(judgement.verdict), judgement.message.empty() ? "" : ": ",
               diagnostic_of(json_of(judgement)));
    if (judgement.judged != 0) fmt::print("observed words judged: {}\n", judgement.judged);
    if (args.judging.wants_order && is_legal) print_order(judgement.order, judgement.lines);
  }
  return is_legal ? kSuccess : judgement.verdict == Verdict::illegal ? kFailure : kUndecided;
}

const Registration kCheck{"check", "Say whether observed memory is a legal result",
                          "case.toml seen.json", check};

}  // namespace
}  // namespace dxatom::cli
