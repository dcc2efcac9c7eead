#include "oracle/smt/prove.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "model/error.h"
#include "oracle/budget.h"
#include "oracle/io/files.h"

namespace dxatom::cli {
namespace {

constexpr std::array kStatusNames{"proved", "refuted", "unknown"};

std::string values_of(const smt::Proof& proof) {
  if (proof.vacuous) return " (its assumptions cannot hold)";
  std::vector<std::string> values;
  values.reserve(proof.values.size());
  for (const auto& [name, value] : proof.values)
    values.push_back(fmt::format("{} = {:#x}", name, value));
  return values.empty() ? "" : fmt::format(" ({})", fmt::join(values, ", "));
}

}  // namespace

Exit prove(const Options& options) {
  if (!options.out.empty()) make_folder(options.out);
  Json list = Json::array();
  std::array<size_t, kStatusNames.size()> counts{};
  for (const smt::Theorem& theorem : smt::theorems()) {
    if (theorem.name.find(options.input) == std::string::npos) continue;
    const Budget budget(options.solver_timeout);
    const smt::Proof proof = smt::prove(theorem, options.solver_timeout);
    const auto status = static_cast<size_t>(proof.status);
    ++counts.at(status);
    if (!options.out.empty())
      write_file(std::filesystem::path(options.out) / (theorem.name + ".smt2"), proof.script);
    list.push_back({{"name", theorem.name},
                    {"statement", theorem.statement},
                    {"status", kStatusNames.at(status)},
                    {"seconds", options.solver_timeout - budget.seconds_left()},
                    {"values", proof.values}});
    if (!options.json)
      fmt::print("{:<8} {:<44} {}{}\n", kStatusNames.at(status), theorem.name, theorem.statement,
                 values_of(proof));
  }
  if (list.empty()) reject("no theorem has '{}' in its name", options.input);
  const auto [proved, refuted, unknown] = counts;
  options.json ? print({{"theorems", list}})
               : fmt::print("{} proved, {} refuted, {} unknown\n", proved, refuted, unknown);
  return refuted > 0 ? kIllegal : unknown > 0 ? kUndecided : kDone;
}

}  // namespace dxatom::cli
