#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "fuzz/targets/target.h"
#include "model/dxbc/text/text.h"

namespace dxatom::cli {
namespace {

/// Some stacks make a device and then run nothing on it.
void try_a_store(Target& target) {
  const Case store{.program = dxbc::assemble("cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\n"
                                             "store_raw u0.x, l(0), l(1)\nret\n"),
                   .bindings = {{{SlotKind::uav, 0}, {0}}}};
  if (dxatom::check(store, target.execute(store)).verdict != Verdict::legal)
    throw TargetError(Fault::cannot_start, target.device() + " loses a plain store");
}

Json features_of(const protocol::Features& features) {
  Json stages = Json::array();
  for (size_t stage = 0; stage < dxbc::kStagePrefixes.size(); ++stage) {
    if ((features.stages >> stage & 1) != 0) stages.push_back(dxbc::kStagePrefixes[stage]);
  }
  return {{"stages", stages},
          {"uav_slots", features.uav_slots},
          {"group_threads", features.group_threads},
          {"shared_bytes", features.shared_bytes},
          {"checks_bounds", features.checks_bounds}};
}

Json probe(const std::string& name, const TargetOptions& options) {
  try {
    Target target(name, options);
    try_a_store(target);
    const protocol::Hello& hello = target.hello();
    return {{"target", name},
            {"works", true},
            {"device", hello.device},
            {"driver", hello.driver},
            {"features", features_of(hello.features)}};
  } catch (const TargetError& error) {
    Json entry{{"target", name}, {"works", false}, {"message", error.what()}};
    for (const StockTarget& stock : stock_targets()) {
      if (stock.name == name && options.runner.empty()) entry["packages"] = stock.packages;
    }
    return entry;
  }
}

void show(const Json& entry) {
  const auto line = [](std::string_view first, const std::string& rest) {
    fmt::print("{:<19} {}\n", first, rest);
  };
  if (!entry["works"]) {
    line(entry.value("target", ""), "unavailable: " + entry.value("message", ""));
    if (entry.contains("packages"))
      line("", "apt-get install " + entry.value("packages", "") + ", then build again");
    return;
  }
  const Json& features = entry["features"];
  line(entry.value("target", ""), entry.value("device", "") + ", " + entry.value("driver", ""));
  line("", fmt::format("UAVs in {}; {} slots; {} threads in a group{}",
                       fmt::join(features["stages"].get<std::vector<std::string>>(), " "),
                       features.value("uav_slots", 0), features.value("group_threads", 0),
                       features["checks_bounds"] ? "" : "; no exact bounds checks"));
}

}  // namespace

Exit targets(const Options& options) {
  std::vector<std::string> names = options.inputs;
  if (names.empty() && !options.target.runner.empty()) names = options.targets;
  const bool lists_all = names.empty();
  for (const StockTarget& stock : stock_targets()) {
    if (lists_all) names.emplace_back(stock.name);
  }
  Json entries = Json::array();
  Exit exit = kDone;
  for (const std::string& name : names) {
    entries.push_back(probe(name, options_for(name, names, options.target)));
    if (!lists_all && !entries.back()["works"]) exit = kTargetFault;
    if (!options.json) show(entries.back());
  }
  if (options.json) print({{"targets", entries}});
  return exit;
}

}  // namespace dxatom::cli
