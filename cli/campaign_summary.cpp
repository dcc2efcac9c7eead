#include "cli/campaign_summary.h"

#include <fmt/ranges.h>

#include "cli/command.h"
#include "fuzz/report/html.h"
#include "model/strings.h"

namespace dxatom::cli {
namespace {

Json counts_json(const Statistics& counts) {
  Json litmus = Json::object();
  for (const auto& [name, each] : counts.litmus)
    litmus[name] = {{"instances", each.instances}, {"weak", each.weak}};
  return {{"seconds", counts.seconds},
          {"shaders", counts.shaders},
          {"cases", counts.cases},
          {"atomics", counts.atomics},
          {"undecided", counts.undecided},
          {"disagreements", counts.disagreements},
          {"skipped", counts.skipped},
          {"families", counts.families},
          {"litmus", litmus}};
}

void print_litmus(const Statistics& counts) {
  uint64_t instances = 0, weak = 0;
  for (const auto& [name, each] : counts.litmus) {
    instances += each.instances;
    for (const auto& [result, count] : each.weak) {
      fmt::print("{}: {} in {} of {} instances\n", name, result, count, each.instances);
      weak += count;
    }
  }
  if (instances > 0)
    fmt::print("{} instances of litmus tests, {} with a weak result\n", instances, weak);
}

}  // namespace

std::string progress_line(const Statistics& counts, size_t findings) {
  return fmt::format("{:.0f} s: {} shaders, {} cases, {} atomics, {} undecided, {} findings",
                     counts.seconds, counts.shaders, counts.cases, counts.atomics, counts.undecided,
                     findings);
}

void summarize(const Store& store, const Statistics& counts, bool json) {
  const Statistics total = store.statistics();
  const Json findings = store.findings();
  const auto [reached, holes] = coverage_of(total);
  const std::string page = store.root() / "report.html";
  write_file(page, html_report(total, findings));
  if (json) {
    Json report{{"device", fmt::to_string(fmt::join(counts.devices, "; "))}};
    report.update(counts_json(counts));
    report.update(
        {{"total", counts_json(total)},
         {"coverage", {{"reached", reached}, {"holes", holes}, {"blocks", total.blocks.size()}}},
         {"page", page},
         {"findings", findings}});
    return print_json(report);
  }
  for (std::optional<Severity> last; const Json& finding : findings) {
    if (last != severity_of(finding))
      fmt::print("{}:\n", heading_of(last.emplace(severity_of(finding))));
    fmt::print("{}\n{}", finding.value("case", ""), indented(diagnostic_of(finding)));
  }
  print_litmus(counts);
  fmt::print("{}\n", progress_line(counts, findings.size()));
  if (reached > 0)
    fmt::print("{} of {} combinations of opcode, memory and stage; ", reached,
               reached + holes.size());
  fmt::print("see {}\n", page);
}

}  // namespace dxatom::cli
