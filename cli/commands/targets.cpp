#include <fmt/ranges.h>

#include "cli/command.h"
#include "fuzz/driver/target.h"
#include "model/dxbc/text/text.h"

namespace dxatom::cli {
namespace {

struct TargetsArgs {
  std::vector<std::string> names;
  TargetOptions runner;
  bool json = false;

  void declare(Command& command) {
    command.add("--target", &names, "API[:DEVICE] to try, in place of the usual ones");
    command.add_runner(runner);
    command.add_json(json);
  }
};

/// Some stacks make a device and then run nothing on it.
void try_a_store(Target& target) {
  const Case store{.program = dxbc::assemble("cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\n"
                                             "store_raw u0.x, l(0), l(1)\nret\n"),
                   .bindings = {{{SlotKind::uav, 0}, {0}}}};
  if (dxatom::check(store, target.execute(store)).verdict != Verdict::legal)
    throw TargetError(Fault::cannot_start, target.device() + " loses a plain store");
}

/// Adds what the target can do to `entry`, and returns that as text. Throws TargetError.
std::string probe(const std::string& name, const TargetOptions& options, Json& entry) {
  Target target(name, options);
  try_a_store(target);
  const auto& [device, driver, features, abilities] = target.hello();
  std::vector<std::string_view> stages;
  for (size_t stage = 0; stage < dxbc::kStagePrefixes.size(); ++stage) {
    if ((features.stages >> stage & 1) != 0) stages.push_back(dxbc::kStagePrefixes[stage]);
  }
  entry.update({{"works", true}, {"device", device}, {"driver", driver}});
  entry["features"] = {{"stages", stages},
                       {"uav_slots", features.uav_slots},
                       {"group_threads", features.group_threads},
                       {"shared_bytes", features.shared_bytes},
                       {"checks_bounds", features.checks_bounds},
                       {"descriptor_arrays", target.hello().has(protocol::kDescriptorArrays)}};
  entry["gpu"] = target.is_gpu();
  return fmt::format("{}\n{:20}UAVs in {}; {} slots; {} threads in a group{}", target.device(), "",
                     fmt::join(stages, " "), features.uav_slots, features.group_threads,
                     features.checks_bounds != 0 ? "" : "; no exact bounds checks");
}

Exit targets(const TargetsArgs& args) {
  std::vector<std::string> names = args.names;
  if (names.empty() && !args.runner.runner.empty()) names = {kDefaultTarget};
  const bool lists_all = names.empty();
  for (const StockTarget& stock : stock_targets()) {
    if (lists_all) names.emplace_back(stock.name);
  }
  Json entries = Json::array();
  Exit exit = kSuccess;
  for (const std::string& name : names) {
    Json& entry = entries.emplace_back(Json{{"target", name}});
    std::string text;
    try {
      text = probe(name, options_for(name, names, args.runner), entry);
    } catch (const TargetError& error) {
      if (!lists_all) exit = kTargetFault;
      entry.update({{"works", false}, {"message", error.what()}});
      text = fmt::format("unavailable: {}", error.what());
      for (const StockTarget& stock : stock_targets()) {
        if (stock.name != name || !args.runner.runner.empty()) continue;
        entry["packages"] = stock.packages;
        text += fmt::format("\n{:20}apt-get install {}, then build again", "", stock.packages);
      }
    }
    if (!args.json) fmt::print("{:<19} {}\n", name, text);
  }
  if (args.json) print_json({{"targets", entries}});
  return exit;
}

const Registration kTargets{"targets", "Show which targets work, and what the rest need",
                            "--target vulkan", targets};

}  // namespace
}  // namespace dxatom::cli
