#include "cli/campaign_summary.h"
#include "cli/command.h"
#include "oracle/progress.h"

namespace dxatom::cli {
namespace {

struct MergeArgs {
  std::vector<std::string> campaigns;
  std::string out;
  bool json = false;

  void declare(Command& command) {
    command.add("campaigns", &campaigns, "Their folders").required = true;
    command.add("--out", &out, "The folder to join them in").required = true;
    command.add_json(json);
  }
};

Exit merge(const MergeArgs& args) {
  const Store store(args.out);
  Progress progress("campaign", args.campaigns.size());
  for (const std::string& campaign : args.campaigns) {
    progress.step();
    store.merge(campaign);
  }
  summarize(store, store.statistics(), args.json);
  return kSuccess;
}

const Registration kMerge{"merge", "Join campaigns", "first second --out both", merge};

}  // namespace
}  // namespace dxatom::cli
