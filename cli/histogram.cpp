#include "cli/histogram.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "cli/tables.h"

namespace dxatom::cli {
namespace {

constexpr size_t kBars = 40;
constexpr uint64_t kWork = 1U << 22;  // to spend on listing what is allowed

Prediction as_prediction(const Observation& observed) {
  Prediction memory;
  for (const ObservedResource& seen : observed) {
    PromisedResource& resource = memory.resources.emplace_back(PromisedResource{seen.slot});
    for (const std::optional<uint32_t>& word : seen.data) resource.data.push_back({word});
    if (seen.counter) resource.counter = {seen.counter};
  }
  return memory;
}

bool admits(const Prediction& allowed, const Prediction& seen) {
  const auto fits = [](const Promise& promise, const Promise& word) {
    return !promise.value || promise.value == word.value;
  };
  return std::equal(allowed.resources.begin(), allowed.resources.end(), seen.resources.begin(),
                    [&](const PromisedResource& a, const PromisedResource& b) {
                      return std::equal(a.data.begin(), a.data.end(), b.data.begin(), fits) &&
                             (!a.counter || fits(*a.counter, *b.counter));
                    });
}

}  // namespace

void Histogram::add(Observation observed) {
  auto bar = std::find_if(bars_.begin(), bars_.end(),
                          [&](const Bar& each) { return each.observed == observed; });
  if (bar == bars_.end()) {
    Judgement judgement = judge_.check(observed);
    bar = bars_.insert(bar, {std::move(observed), std::move(judgement)});
  }
  ++bar->count;
}

const Judgement& Histogram::judgement() const {
  for (const Verdict worst : {Verdict::illegal, Verdict::undecided}) {
    for (const Bar& bar : bars_) {
      if (bar.judgement.verdict == worst) return bar.judgement;
    }
  }
  return bars_[0].judgement;
}

std::string Histogram::report(Json& result) const {
  struct Row {
    uint32_t count;
    Verdict verdict;
    Prediction memory;
  };
  std::vector<Row> rows;
  rows.reserve(bars_.size());
  for (const Bar& bar : bars_)
    rows.push_back({bar.count, bar.judgement.verdict, as_prediction(bar.observed)});
  LegalResults legal = judge_.outcomes(kWork);
  for (LegalResult& allowed : legal.results) {
    const auto seen = std::span(rows).first(bars_.size());
    if (std::none_of(seen.begin(), seen.end(),
                     [&](const Row& row) { return admits(allowed.memory, row.memory); })) {
      rows.push_back({0, Verdict::legal, std::move(allowed.memory)});
    }
  }
  std::stable_sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    return std::pair(a.verdict == Verdict::illegal, a.count) >
           std::pair(b.verdict == Verdict::illegal, b.count);
  });

  std::vector<const Prediction*> shown;
  for (const Row& row : rows) {
    result["histogram"].push_back({{"count", row.count},
                                   {"verdict", name_of(row.verdict)},
                                   {"resources", json_of(row.memory)["resources"]}});
    if (shown.size() < kBars) shown.push_back(&row.memory);
  }
  result["allowed"] = legal.gap.empty() ? Json(legal.results.size()) : Json();
  const Differences differences(shown);
  std::string table =
      fmt::format("results: {} seen{}\n  {:>8}  {:<9}{}", bars_.size(),
                  legal.gap.empty() ? fmt::format(", {} allowed", legal.results.size()) : "",
                  "runs", "verdict", differences.heading());
  for (const Row& row : std::span(rows).first(shown.size())) {
    table += fmt::format("\n  {:>8}  {:<9}{}", row.count, name_of(row.verdict),
                         differences.row(row.memory));
  }
  return rows.size() > kBars ? fmt::format("{}\n  and {} more", table, rows.size() - kBars) : table;
}

}  // namespace dxatom::cli
