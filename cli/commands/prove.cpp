#include "oracle/smt/prove.h"

#include "cli/command.h"
#include "model/error.h"
#include "oracle/budget.h"
#include "oracle/progress.h"

namespace dxatom::cli {
namespace {

struct ProveArgs {
  std::string name, smt2;
  double timeout = 60;
  bool json = false;

  void declare(Command& command) {
    command.add("name", &name, "Only theorems with this in their name");
    command.add("--smt2", &smt2, "A folder for each query as SMT-LIB");
    command.add("--timeout", &timeout, "Seconds for each theorem");
    command.add_json(json);
  }
};

std::string_view status_name(smt::Status status) {
  return status == smt::Status::proved    ? "proved"
         : status == smt::Status::refuted ? "refuted"
                                          : "unknown";
}

std::string values_of(const smt::Proof& proof) {
  if (proof.vacuous) return " (its assumptions cannot hold)";
  std::string text;
  for (const auto& [name, value] : proof.values)
    text += fmt::format("{}{} = {:#x}", text.empty() ? " (" : ", ", name, value);
  return text.empty() ? "" : text + ')';
}

Exit prove(const ProveArgs& args) {
  using enum smt::Status;
  if (!args.smt2.empty()) make_folder(args.smt2);
  Json list = Json::array();
  std::map<smt::Status, size_t> counts;
  std::vector<smt::Theorem> theorems = smt::theorems();
  std::erase_if(theorems, [&](const smt::Theorem& each) {
    return each.name.find(args.name) == std::string::npos;
  });
  Progress progress("theorem", theorems.size());
  for (const smt::Theorem& theorem : theorems) {
    progress.step();
    const Budget budget(args.timeout);
    const smt::Proof proof = smt::prove(theorem, args.timeout);
    ++counts[proof.status];
    if (!args.smt2.empty())
      write_file(fmt::format("{}/{}.smt2", args.smt2, theorem.name), proof.script);
    list.push_back({{"name", theorem.name},
                    {"statement", theorem.statement},
                    {"status", status_name(proof.status)},
                    {"seconds", args.timeout - budget.seconds_left()},
                    {"values", proof.values}});
    if (!args.json)
      fmt::print("{:<8} {:<44} {}{}\n", status_name(proof.status), theorem.name, theorem.statement,
                 values_of(proof));
  }
  if (list.empty()) reject("no theorem has '{}' in its name", args.name);
  args.json ? print_json({{"theorems", list}})
            : fmt::print("{} proved, {} refuted, {} unknown\n", counts[proved], counts[refuted],
                         counts[unknown]);
  return counts[refuted] > 0 ? kFailure : counts[unknown] > 0 ? kUndecided : kSuccess;
}

const Registration kProve{"prove", "Prove the model's theorems with Z3", "umax --smt2 queries",
                          prove};

}  // namespace
}  // namespace dxatom::cli
