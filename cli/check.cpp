#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "model/error.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

void print_order(const std::vector<Event>& order) {
  if (order.empty()) return fmt::print("as when the threads run in turn\n");
  const auto word = [](std::optional<uint32_t> bits) {
    return bits ? fmt::format("{:#010x}", *bits) : "undefined";
  };
  fmt::print("{:>6} {:>8} {:>5}  {:<12} {:<10}    {}\n", "launch", "thread", "line", "word",
             "before", "after");
  for (const Event& event : order) {
    fmt::print("{:>6} {:>8} {:>5}  {:<12} {:<10} -> {}\n", event.launch, event.thread, event.line,
               event.place, word(event.before), word(event.after));
  }
}

}  // namespace

Exit check(const Options& options) {
  const Case test_case = load_case(options.input);
  const Observation observation = load_observation(options.observed);
  const Judge judge(test_case, options.terms());
  const Judgement judgement = within(options.observed, [&] { return judge.check(observation); });
  const Json report = json_of(judgement);
  if (options.json) {
    print(report);
  } else {
    fmt::print("{}{}{}\n", name_of(judgement.verdict), judgement.message.empty() ? "" : ": ",
               grounds(report));
    if (options.order && judgement.verdict == Verdict::legal) print_order(judgement.order);
  }
  return exit_for(judgement.verdict);
}

}  // namespace dxatom::cli
