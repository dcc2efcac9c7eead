#include "fuzz/report/html.h"

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <bit>
#include <numeric>

#include "fuzz/report/finding.h"
#include "oracle/io/files.h"

namespace dxatom {
namespace {

constexpr std::string_view kHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>dxatom campaign</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dae3 }
pre, code, td { font: 13px/1.4 ui-monospace, monospace }
pre { background: #f4f6f9; padding: .7rem; white-space: pre-wrap; overflow-wrap: anywhere; margin: .5rem 0 }
table { border-collapse: collapse; margin: .5rem 0 }
th, td { padding: .15rem .55rem; text-align: left }
th { font-size: 12px; color: #556 }
.figures { display: flex; flex-wrap: wrap; gap: .5rem 2.2rem } .figures b { display: block; font-size: 1.5rem }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(24rem, 1fr)); gap: 1rem; align-items: start }
.wrong { background: #fde3e1; font-weight: bold } .note { color: #556 } .wide { overflow-x: auto }
.grid th, .grid td { padding: .15rem .3rem } .grid td { border: 1px solid #e4e8ee; white-space: nowrap }
i { display: inline-block; width: 10px; height: 14px; margin-right: 1px; vertical-align: middle; background: #1f7a4d }
i.some { background: #93cfae } i.hole { background: #e8a13c } i.none { background: #eef1f5 }
svg { width: 100%; max-width: 44rem; font-size: 12px }
</style>
<h1>dxatom campaign</h1>
)";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return safe;
}

std::string field(const Json& record, const char* key) {
  const Json value = record.value(key, Json());
  return escaped(value.is_string() ? value.get<std::string>()
                 : value.is_null() ? ""
                                   : value.dump());
}

std::string figures(const Statistics& statistics, size_t findings) {
  std::string html;
  for (const std::string& device : statistics.devices)
    html += fmt::format("<p>{}</p>\n", escaped(device));
  html += "<div class=figures>";
  for (const auto& [count, name] :
       {std::pair<uint64_t, const char*>{findings, "findings"},
        {statistics.shaders, "shaders"},
        {statistics.cases, "cases"},
        {statistics.atomics, "atomics"},
        {statistics.undecided, "undecided"},
        {static_cast<uint64_t>(statistics.seconds), "seconds of work"}}) {
    html += fmt::format("<div><b>{}</b>{}</div>", count, name);
  }
  return html + "</div>\n";
}

std::string timeline(const Statistics& statistics, const Json& findings) {
  const auto since_start = [&](const Json& finding) {
    return std::max(finding.value("found", 0.0) - statistics.started, 0.0);
  };
  std::vector<size_t> by_time(findings.size());
  std::iota(by_time.begin(), by_time.end(), 0);
  std::ranges::sort(by_time, {}, [&](size_t i) { return since_start(findings[i]); });
  const double span = std::max({statistics.seconds, since_start(findings[by_time.back()]), 1.0});
  std::string path = "M40 130";
  std::string dots;
  for (size_t count = 0; const size_t i : by_time) {
    const double x = 40 + 640 * since_start(findings[i]) / span;
    const double y =
        130 - 115.0 * static_cast<double>(++count) / static_cast<double>(findings.size());
    path += fmt::format("H{:.1f}V{:.1f}", x, y);
    dots += fmt::format(
        R"(<a href="#f{}"><circle cx="{:.1f}" cy="{:.1f}" r="4" fill="#b3261e"><title>{}</title></circle></a>)",
        i, x, y, field(findings[i], "cause"));
  }
  return fmt::format(
      R"(<svg viewBox="0 0 700 155" role="img" aria-label="Findings over time"><path d="M40 10V130H680" fill="none" stroke="#99a"/>)"
      R"(<path d="{}H680" fill="none" stroke="#b3261e" stroke-width="2"/>{}<text x="32" y="19" text-anchor="end">{}</text>)"
      R"(<text x="32" y="134" text-anchor="end">0</text><text x="680" y="148" text-anchor="end">{:.0f} s</text></svg>)",
      path, dots, findings.size(), span);
}

std::string section_of(const Json& finding, size_t number) {
  const std::string memory = field(finding, "memory");
  std::string html = fmt::format(
      "<h4 id=f{}>{}: {}{}, {}</h4>\n<pre>{}</pre>\n<div "
      "class=pair><div><table><tr><th>word<th>before<th>expected<th>observed",
      number, field(finding, "cause"), field(finding, "instruction"),
      memory.empty() ? "" : " on " + memory, field(finding, "rule"), field(finding, "message"));
  for (const Json& row : finding.value("words", Json::array())) {
    html += fmt::format("<tr{}><td>{}<td>{}<td>{}<td>{}",
                        row.value("wrong", false) ? " class=wrong" : "", field(row, "place"),
                        field(row, "before"), field(row, "expected"), field(row, "observed"));
  }
  html += fmt::format("</table><p class=note>Failed in {} of {} runs on {}, {}.</p><pre>{}</pre>",
                      field(finding, "failures"), field(finding, "runs"), field(finding, "device"),
                      field(finding, "driver"), field(finding, "replay"));
  for (const Json& other : finding["also"]) {
    html += fmt::format("<div class=note>also {} {}, {}</div>", field(other, "instruction"),
                        field(other, "memory"), field(other, "rule"));
  }
  const std::filesystem::path path = finding["case"].get<std::string>();
  const std::filesystem::path spirv = path.parent_path() / "shader.spvasm";
  const std::string text = read_file(path, 1U << 30);
  html += fmt::format("</div><pre>{}</pre></div>\n",
                      escaped(text.substr(text.find("\nformat = ") + 1, 1U << 14)));
  if (!exists(spirv)) return html;
  return html + fmt::format("<details><summary>SPIR-V</summary><pre>{}</pre></details>\n",
                            escaped(read_file(spirv, 1U << 30).substr(0, 1U << 16)));
}

std::string litmus_table(const Statistics& statistics) {
  std::string html = "<h2>Litmus tests</h2>\n<table><tr><th>test<th>instances<th>weak results";
  for (const auto& [name, counts] : statistics.litmus) {
    html += fmt::format("\n<tr><td>{}<td>{}<td>", escaped(name), counts.instances);
    for (const auto& [result, count] : counts.weak)
      html += fmt::format("<div>{} times {}</div>", count, escaped(result));
  }
  return html + "</table>\n";
}

std::string mark(const Statistics& statistics, dxbc::Opcode opcode, const Resource& resource,
                 Stage stage) {
  if (!statistics.can_reach(opcode, resource, stage)) return "<i class=none></i>";
  const std::string name = cell_name(opcode, resource, stage);
  const auto cell = statistics.grid.find(name);
  if (cell == statistics.grid.end())
    return fmt::format(R"(<i class=hole title="{}: not reached"></i>)", name);
  // Out of bounds there is no word to have a sign, and a counter has neither address nor operand.
  const int all = uses_counter(opcode) ? 2 : resource.is_shared() ? 8 : 12;
  const auto [cases, bits] = cell->second;
  const int classes = std::popcount(bits);
  return fmt::format(R"(<i{} title="{}: {} cases, {} of {} classes"></i>)",
                     classes < all ? " class=some" : "", name, cases, classes, all);
}

std::string grid(const Statistics& statistics) {
  const Coverage coverage = coverage_of(statistics);
  std::string html = fmt::format(
      "<h2>Coverage</h2>\n<p>{} of {} combinations, and {} blocks of the interpreter's code.</p>\n"
      "<p class=note>Each cell has a mark for each stage: {}. <i></i> every class of address and "
      "signs, <i class=some></i> some, "
      "<i class=hole></i> a hole, <i class=none></i> does not exist on the device.</p>\n<div "
      "class=wide><table class=grid><tr><th><th>{}",
      coverage.reached, coverage.reached + coverage.holes.size(), statistics.blocks.size(),
      fmt::join(dxbc::kStagePrefixes, ", "), fmt::join(kResourceKinds, "<th>"));
  for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
    if (!is_atomic(opcode.opcode)) continue;
    html += fmt::format("\n<tr><td>{}", opcode.mnemonic);
    for (const Resource& resource : atomic_resources()) {
      html += "<td>";
      for (const Stage stage : kAllStages) html += mark(statistics, opcode.opcode, resource, stage);
    }
  }
  return html + "</table></div>\n";
}

}  // namespace

std::string html_report(const Statistics& statistics, const Json& findings) {
  std::string html =
      std::string(kHead) + figures(statistics, findings.size()) + "<h2>Findings</h2>\n";
  html += findings.empty() ? "<p>None.</p>" : timeline(statistics, findings);
  for (size_t i = 0; i < findings.size(); ++i) {
    if (i == 0 || severity_of(findings[i]) != severity_of(findings[i - 1]))
      html += fmt::format("<h3>{}</h3>\n", heading_of(severity_of(findings[i])));
    html += section_of(findings[i], i);
  }
  if (!statistics.litmus.empty()) html += litmus_table(statistics);
  return statistics.grid.empty() ? html : html + grid(statistics);
}

}  // namespace dxatom
