#include "fuzz/report/finding.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <sstream>

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "oracle/io/case_file.h"

namespace dxatom {
namespace {

constexpr size_t kRows = 32;

/// Each word that changed or is wrong, with its value before, as expected and as observed.
Json rows_of(const Failure& failure) {
  const auto hex = [](std::optional<uint32_t> word) {
    return word ? fmt::format("{:#010x}", *word) : "";
  };
  Json rows = Json::array();
  const auto add = [&](const std::string& place, uint32_t before, const ExpectedWord& predicted,
                       std::optional<uint32_t> seen) {
    const bool wrong =
        place == failure.judgement.place || (predicted.value && seen && predicted.value != seen);
    if (rows.size() >= (wrong ? 2 * kRows : kRows) || (!wrong && predicted.value == before)) return;
    rows.push_back({{"place", place},
                    {"before", hex(before)},
                    {"expected", predicted.value ? hex(predicted.value)
                                                 : std::string(name_of(predicted.reason))},
                    {"observed", hex(seen)},
                    {"wrong", wrong}});
  };
  for (const ExpectedResource& promised : predict(failure.test_case).resources) {
    const auto same = [&](const auto& each) { return each.slot == promised.slot; };
    const Binding& binding = *std::ranges::find_if(failure.test_case.bindings, same);
    const auto seen = std::find_if(failure.observed.begin(), failure.observed.end(), same);
    const bool ran = seen != failure.observed.end();
    for (size_t i = 0; i < promised.data.size(); ++i) {
      add(fmt::format("{}[{}]", promised.slot.name(), i), binding.data[i], promised.data[i],
          ran ? seen->data[i] : std::nullopt);
    }
    if (promised.counter)
      add(promised.slot.name() + ".counter", binding.counter.value_or(0), *promised.counter,
          ran ? seen->counter : std::nullopt);
  }
  return rows;
}

/// An indented block, which no text inside can close.
std::string as_code(const std::string& text) {
  std::string block;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::erase_if(line, [](unsigned char c) { return c < ' '; });
    block += (line.empty() ? "" : "    ") + line + '\n';
  }
  return block;
}

std::string report_of(const Finding& finding, const Json& record) {
  const Judgement& judgement = finding.failure.judgement;
  std::string text = "# " + judgement.instruction;
  if (!judgement.memory.empty()) text += fmt::format(" on {} memory", judgement.memory);
  text += fmt::format("{}{}\n\n", text.size() > 2 ? ": " : "", judgement.rule.name);
  text += as_code(judgement.message);
  if (!judgement.disputed.empty()) {
    text += fmt::format(
        "\nMicrosoft's documents differ on this point. The result is legal under the reading "
        "`{}`.\n",
        judgement.disputed);
  }
  if (!finding.remarks.empty()) text += "\nThe translator said:\n\n" + as_code(finding.remarks);
  if (finding.runs > 0) {
    text += fmt::format("\nIt failed in {} of {} runs, on:\n\n{}", finding.failures, finding.runs,
                        as_code(finding.device + '\n' + finding.driver));
  }
  text += "\n| word | before | expected | observed |\n|---|---|---|---|\n";
  for (const Json& row : record["words"]) {
    const char* mark = row["wrong"] ? "**" : "";
    text += fmt::format("| {0} | {1} | {2} | {4}{3}{4} |\n", row.value("place", ""),
                        row.value("before", ""), row.value("expected", ""),
                        row.value("observed", "-"), mark);
  }
  text +=
      fmt::format("\nThe case follows; `shader.dxbc` is its bytecode.\n\n{}\nTo replay it:\n\n{}",
                  as_code(case_text(finding.failure.test_case)), as_code(record["replay"]));
  if (finding.spirv.listing.empty()) return text;
  return text + "\nThe translator wrote `shader.spv`:\n\n" + as_code(finding.spirv.listing);
}

}  // namespace

Severity severity_of(const Json& record) {
  if (record.value("disputed", Json()).is_string()) return Severity::disputed;
  if (record.value("rule", "") == rule::kUndefinedBehaviour.name) return Severity::undefined_shader;
  return record.value("fault", Json()).is_null() ? Severity::wrong_result : Severity::fault;
}

std::string_view heading_of(Severity severity) {
  return std::array{"Wrong results", "Undefined behaviour of the shader", "Crashes and refusals",
                    "Disputed readings"}
      .at(static_cast<size_t>(severity));
}

std::map<std::string, std::string> files_of(const Finding& finding) {
  const Failure& failure = finding.failure;
  Json record{{"format", kCampaignFormat}};
  record.update(json_of(failure.judgement));
  record.update({{"stage", dxbc::prefix_of(failure.test_case.program.stage)},
                 {"fault", failure.fault ? Json(name_of(*failure.fault)) : Json()},
                 {"device", finding.device},
                 {"driver", finding.driver},
                 {"replay", finding.replay},
                 {"runs", finding.runs},
                 {"failures", finding.failures},
                 {"found", finding.found},
                 {"seconds", finding.seconds},
                 {"words", rows_of(failure)}});
  if (!finding.remarks.empty()) record["translator_message"] = finding.remarks;
  std::map<std::string, std::string> files{
      {"case.toml", case_text(failure.test_case, failure.judgement.message)},
      {"shader.dxbc", dxbc::write(failure.test_case.program)},
      {"observed.json", text_of(json_of(failure.observed))},
      {"report.md", report_of(finding, record)},
      {"finding.json", text_of(record)}};
  for (const auto& [name, contents] : finding.more_files) files[name] = contents;
  if (!finding.spirv.words.empty()) files["shader.spv"] = dxbc::bytes_of(finding.spirv.words);
  if (!finding.spirv.listing.empty()) files["shader.spvasm"] = finding.spirv.listing;
  return files;
}

}  // namespace dxatom
