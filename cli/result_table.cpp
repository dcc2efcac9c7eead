#include "cli/result_table.h"

#include <fmt/ranges.h>

#include <algorithm>

namespace dxatom::cli {
namespace {

constexpr size_t kMostColumns = 16;

/// The counter is the word after the last.
std::string cell_text(const ExpectedResource& resource, size_t index) {
  const ExpectedWord& word =
      index < resource.data.size() ? resource.data[index] : *resource.counter;
  if (!word.value) return std::string(kind_of(word.reason));
  return *word.value < 0x10000 ? fmt::to_string(*word.value) : fmt::format("{:#010x}", *word.value);
}

}  // namespace

ResultTable tabulate(std::string heading, const std::vector<ResultRow>& rows) {
  std::vector<std::string> common, lines(rows.size());
  std::ranges::transform(rows, lines.begin(), &ResultRow::label);
  size_t columns = 0;
  for (size_t resource = 0; resource < rows[0].memory.resources.size(); ++resource) {
    const auto& [slot, data, counter] = rows[0].memory.resources[resource];
    for (size_t word = 0; word < data.size() + (counter ? 1 : 0); ++word) {
      const auto cell = [&](const ResultRow& row) {
        return cell_text(row.memory.resources[resource], word);
      };
      const std::string name =
          slot.name() + (word < data.size() ? fmt::format("[{}]", word) : ".counter");
      const std::string first = cell(rows[0]);
      if (std::ranges::all_of(rows, [&](const ResultRow& row) { return cell(row) == first; })) {
        if (common.size() <= kMostColumns) common.push_back(fmt::format("{} = {}", name, first));
      } else if (++columns <= kMostColumns) {
        heading += fmt::format("{:>11}", name);
        for (size_t i = 0; i < rows.size(); ++i) lines[i] += fmt::format("{:>11}", cell(rows[i]));
      }
    }
  }
  if (columns > kMostColumns)
    heading += fmt::format("  and {} more, shown by --json", columns - kMostColumns);
  const bool has_few = !common.empty() && common.size() <= kMostColumns;
  return {has_few ? fmt::format("in all: {}\n", fmt::join(common, ", ")) : "",
          fmt::format("{}\n{}\n", heading, fmt::join(lines, "\n"))};
}

std::string totals_of(const std::map<std::string, size_t>& counts) {
  std::string totals;
  for (const auto& [status, count] : counts)
    totals += fmt::format("{}{} {}", totals.empty() ? "" : ", ", count, status);
  return totals;
}

Exit exit_for(const ConformanceRun& run) {
  using enum CaseStatus;
  size_t results = 0;
  std::map<CaseStatus, size_t> counts;
  for (const TargetResults& target : run.targets) {
    for (const CaseResult& result : target.results) {
      ++counts[result.must_run && result.status == skipped ? undecided : result.status];
      ++results;
    }
  }
  if (counts[illegal] + counts[fixed] > 0) return kFailure;
  if (counts[fault] > 0) return kTargetFault;
  return counts[undecided] > 0 || counts[skipped] == results ? kUndecided : kSuccess;
}

}  // namespace dxatom::cli
