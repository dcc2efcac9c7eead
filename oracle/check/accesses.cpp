#include "oracle/check/accesses.h"

#include "oracle/check/races/access_summary.h"

namespace dxatom {

std::vector<OrderedAccess> contended_accesses(const BoundModule& bound,
                                              std::span<const PerformedAccess> execution) {
  const auto bits = [](const Value& value) {
    return value.is_open() ? std::nullopt : std::optional(value.word.bits);
  };
  std::map<std::pair<uint32_t, WordKey>, AccessorSet> visitors;
  for (const PerformedAccess& each : execution)
    visitors[{each.launch, each.key}].add(AccessorSet(each.thread));
  std::vector<OrderedAccess> order;
  for (const auto& [launch, thread, line, key, before, after] : execution) {
    if (visitors[{launch, key}].several())
      order.push_back({launch, thread, line, name_of(bound, key.place), bits(before), bits(after)});
  }
  return order;
}

}  // namespace dxatom
