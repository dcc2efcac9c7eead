#include <boost/multiprecision/cpp_int.hpp>

#include "oracle/check/explore/explore.h"
#include "oracle/check/explore/explorer.h"

namespace dxatom::explore {
namespace {

using Count = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                            boost::multiprecision::et_off>;

constexpr uint32_t kNoResult = 0xffffffff;

/// The orders that an edge stands for: its multiplicity, times a multinomial for each shuffle.
Count orders_of(const StateGraph::Edge& edge) {
  Count orders = edge.times;
  for (const std::vector<uint32_t>& shares : edge.shuffles) {
    uint32_t all = 0;
    for (const uint32_t share : shares) {
      for (uint32_t own = 1; own <= share; ++own) orders = orders * ++all / own;
    }
  }
  return orders;
}

/// Results that differ only in the defined bits of undefined words look the same to a user.
std::string appearance(const Outcome& outcome) {
  StateKey digest;
  const auto add = [&](const Value& word) {
    digest << (word.is_open() ? Value::open(word.cause) : word);
  };
  for (const FinalView& last : outcome.views) {
    for (const Value& word : last.words) add(word);
    if (last.counter) add(*last.counter);
  }
  return std::move(digest.bytes);
}

}  // namespace

Enumeration enumerate(const BoundModule& bound, const RaceAnalysis& analysis, Budget& budget) {
  Enumeration found;
  std::unordered_map<std::string, uint32_t> numbers;
  std::map<std::string, Outcome> speculative;
  const SearchSpace space(bound, analysis.hazards, budget);
  Meter meter(budget);
  Explorer explorer(space, meter);
  explorer.explore([&](const State& last, std::span<const Event>) {
    Outcome outcome = last.words.outcome(meter);
    if (last.speculative) {
      budget.hold(sizeof(Value) *
                  speculative.try_emplace(appearance(outcome), outcome).first->first.size());
      return kNoResult;
    }
    const auto [entry, is_new] = numbers.try_emplace(appearance(outcome), numbers.size());
    budget.spend(entry->first.size() / 64);
    if (is_new) {
      budget.hold(entry->first.size() * sizeof(Value) / 2);
      found.results.emplace_back(std::move(outcome), "");
    }
    return entry->second;
  });

  const std::vector<StateGraph::Node>& nodes = explorer.graph.nodes;
  std::vector<Count> paths(nodes.size());
  std::vector<Count> schedules(found.results.size());
  paths.back() = 1;
  for (size_t at = nodes.size(); at-- > 0;) {
    for (const StateGraph::Edge& edge : nodes[at].edges)
      paths[edge.to] += paths[at] * orders_of(edge);
    if (nodes[at].result.value_or(kNoResult) != kNoResult)
      schedules[*nodes[at].result] += paths[at];
  }
  Count all = 0;
  for (size_t i = 0; i < schedules.size(); ++i) {
    found.results[i].second = schedules[i].str();
    all += schedules[i];
  }
  for (auto& [key, outcome] : speculative) {
    if (!numbers.contains(key)) found.speculative.push_back(std::move(outcome));
  }
  found.schedules = all.str();
  found.incomplete = explorer.incomplete;
  return found;
}

}  // namespace dxatom::explore
