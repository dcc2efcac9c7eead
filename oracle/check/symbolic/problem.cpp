#include "oracle/check/symbolic/problem.h"

#include <numeric>
#include <queue>

namespace dxatom::symbolic {

void Problem::refute(const Race& race, EventId blamed, const Rule& rule,
                     std::string_view what) const {
  const bool is_shared = bound.views[race.region->view].is_shared();
  const ValueSet end = facts[race.cell->end];
  throw Contradiction{{.rule = rule,
                       .message = fmt::format(
                           "{}{} {}", label_of(bound, race.place()),
                           is_shared ? fmt::format(" of group {}", race.region->group) : "", what),
                       .line = bound.module.code[events[blamed].label].line,
                       .view = race.region->view,
                       .place = name_of(bound, race.place()),
                       .observed = end.is_single() ? end.low() : 0}};
}

std::optional<Scope> Problem::scope_of(const Race& race) const {
  const Resource& resource = bound.views[race.region->view].resource;
  if (race.region->group != Region::kAll) return group_scope(resource);
  return is_in_scope(Scope::device, resource) ? std::optional(Scope::device) : std::nullopt;
}

std::vector<uint32_t> match(std::span<const Word> demands, std::span<const Supply> supplies) {
  std::vector<uint32_t> by_start(supplies.size());
  std::iota(by_start.begin(), by_start.end(), 0);
  std::ranges::sort(by_start, {}, [&](uint32_t each) { return supplies[each].low; });
  using Deadline = std::pair<Word, uint32_t>;
  std::priority_queue<Deadline, std::vector<Deadline>, std::greater<>> begun;
  std::vector<uint32_t> served;
  auto next = by_start.begin();
  for (const Word demand : demands) {
    for (; next != by_start.end() && supplies[*next].low <= demand; ++next)
      begun.emplace(supplies[*next].high, *next);
    while (!begun.empty() && begun.top().first < demand) begun.pop();
    if (begun.empty()) break;
    served.push_back(begun.top().second);
    begun.pop();
  }
  return served;
}

}  // namespace dxatom::symbolic
