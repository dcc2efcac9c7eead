#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <list>
#include <set>

#include "cli/commands.h"
#include "cli/histogram.h"
#include "cli/junit.h"
#include "cli/known.h"
#include "fuzz/targets/target.h"
#include "model/error.h"
#include "oracle/budget.h"
#include "oracle/check/read_log.h"
#include "oracle/io/case_file.h"
#include "oracle/io/files.h"

namespace dxatom::cli {
namespace {

using Status = JunitTest::Status;

/// One case on one target.
struct Cell {
  Exit exit = kDone;
  Json result;
  std::string word;  // for the table
  std::string note;
  std::string histogram;
  double seconds = 0;

  [[nodiscard]] std::string rule() const { return result.value("rule", result.value("fault", "")); }
};

std::pair<Exit, Json> skipped(std::string_view why) {
  return {kUndecided, {{"verdict", "skipped"}, {"message", why}}};
}

std::pair<Exit, Json> try_case(Target& target, const Case& test_case, const Judge& judge,
                               uint32_t repeat, std::string& table) {
  try {
    if (judge.bounds().unfinished_line != 0) return skipped(explain(Reason::step_limit));
    if (const auto lack = target.lacks(test_case)) return skipped(*lack);
    Histogram histogram(judge);
    for (uint32_t run = 0; run < repeat; ++run) histogram.add(target.execute(test_case));
    Json result = json_of(histogram.judgement());
    if (repeat > 1) table = histogram.report(result);
    return {exit_for(histogram.judgement().verdict), result};
  } catch (const LimitExceeded& limit) {
    return {kUndecided, {{"verdict", "undecided"}, {"message", limit.what()}}};
  } catch (const TargetError& error) {
    if (error.fault == Fault::unsupported) return skipped(error.what());
    return {kTargetFault,
            {{"verdict", "fault"}, {"fault", name_of(error.fault)}, {"message", error.what()}}};
  }
}

Cell cell_for(Target& target, const Case& test_case, const Judge& judge, uint32_t repeat) {
  const auto start = std::chrono::steady_clock::now();
  Cell cell;
  std::tie(cell.exit, cell.result) = try_case(target, test_case, judge, repeat, cell.histogram);
  cell.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  cell.word = cell.result.value("verdict", "");
  cell.note = grounds(cell.result);
  if (cell.exit == kTargetFault) cell.note += fmt::format(" [fault {}]", cell.rule());
  return cell;
}

/// Leaves a failing exit to what differs from the list. An unlisted skip is the device's nature.
void hold_against(const KnownFailure* listed, Cell& cell) {
  cell.result["known"] =
      listed != nullptr && std::count(listed->rules.begin(), listed->rules.end(), cell.rule()) > 0;
  if (listed == nullptr) {
    if (cell.word == "skipped") cell.exit = kDone;
  } else if (cell.result["known"]) {
    cell.exit = kDone;
    cell.word = "known";
    if (!listed->why.empty()) cell.note += "\n  known: " + listed->why;
  } else if (cell.exit != kDone) {
    cell.note +=
        fmt::format("\n  but it is listed as failing by {}", fmt::join(listed->rules, " or "));
  } else if (!listed->flaky) {
    cell.exit = kIllegal;
    cell.word = "fixed";
    cell.result["fixed"] = true;
    cell.note =
        fmt::format("it is legal, but listed as failing by {}", fmt::join(listed->rules, " or "));
  }
}

Status status_of(const Cell& cell) {
  if (cell.exit == kIllegal) return Status::failure;
  if (cell.exit == kTargetFault) return Status::error;
  return cell.word == "legal" ? Status::passed : Status::skipped;
}

/// Gathers cells, a row of them for each case, into every form of output.
class Report {
 public:
  void add_column(const std::string& name, const std::string& device) {
    suites_.push_back({name, device});
    table_ += fmt::format("{:<{}}", name, width(suites_.back()));
  }

  void add_row(const std::string& path, std::vector<Cell> cells) {
    if (results_.empty()) table_ += "case\n";
    for (size_t column = 0; column < cells.size(); ++column) {
      Cell& cell = cells[column];
      JunitSuite& suite = suites_[column];
      exits_.insert(cell.exit);
      ++counts_[cell.word];
      table_ += fmt::format("{:<{}}", cell.word, width(suite));
      if (cell.word != "legal")
        notes_ += fmt::format("\n{} on {}:\n  {}\n", path, suite.name, cell.note);
      if (!cell.histogram.empty())
        notes_ += fmt::format("\n{} on {}: {}\n", path, suite.name, cell.histogram);
      suite.tests.push_back({path, status_of(cell), cell.rule(), cell.note, cell.seconds});
      cell.result.update({{"case", path}, {"target", suite.name}, {"device", suite.device}});
      results_.push_back(std::move(cell.result));
    }
    table_ += path + '\n';
  }

  void write(const Options& options) const {
    std::string totals;
    for (const auto& [word, count] : counts_)
      totals += fmt::format("{}{} {}", totals.empty() ? "" : ", ", count, word);
    options.json ? print({{"results", results_}})
                 : fmt::print("{}{}\n{}\n", table_, notes_, totals);
    if (!options.junit.empty()) write_file(options.junit, junit_xml(suites_));
  }

  [[nodiscard]] Exit exit() const {
    for (const Exit worst : {kIllegal, kTargetFault, kUndecided}) {
      if (exits_.contains(worst)) return worst;
    }
    return counts_.size() == 1 && counts_.contains("skipped") ? kUndecided : kDone;
  }

 private:
  static size_t width(const JunitSuite& suite) {
    return std::max(suite.name.size(), sizeof "undecided") + 2;
  }

  std::vector<JunitSuite> suites_;
  Json results_ = Json::array();
  std::string table_, notes_;
  std::set<Exit> exits_;
  std::map<std::string, size_t> counts_;
};

}  // namespace

Exit diff(const Options& options) {
  std::optional<KnownFailures> known;
  if (!options.known.empty()) known.emplace(options.known);
  const std::map<std::string, Case> cases = load_cases(options.inputs, options.known);
  std::list<Target> targets;
  Report report;
  for (const std::string& name : options.targets) {
    const Target& target =
        targets.emplace_back(name, options_for(name, options.targets, options.target));
    fmt::print(stderr, "{}: {}\n", name, target.device());
    report.add_column(name, target.device());
  }
  for (const auto& [path, given] : cases) {
    const std::optional<LoggedCase> logged = options.log ? with_read_log(given) : std::nullopt;
    const Case& test_case = logged ? logged->test_case : given;
    CheckOptions terms = options.terms();
    if (logged) terms.log = logged->log;
    const Judge judge(test_case, terms);
    std::vector<Cell> cells;
    for (Target& target : targets) {
      const std::string& name = options.targets[cells.size()];
      cells.push_back(cell_for(target, test_case, judge, options.repeat));
      if (options.log) cells.back().result["logged"] = logged.has_value();
      if (known) hold_against(known->find(path, name), cells.back());
    }
    report.add_row(path, std::move(cells));
  }
  report.write(options);
  return report.exit();
}

}  // namespace dxatom::cli
