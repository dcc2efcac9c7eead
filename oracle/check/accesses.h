#pragma once

#include "oracle/check/observed_memory.h"

/// What the engines that make whole executions have in common.
namespace dxatom {

/// A word anywhere in memory: each group has its own g#.
struct WordKey {
  Place place;
  uint32_t group = 0;  // 0 for a u#

  auto operator<=>(const WordKey&) const = default;

  struct Hash {
    size_t operator()(const WordKey& key) const {
      return (uint64_t{key.group} * 0x9e3779b1 + key.place.view) * 0x85ebca6b + key.place.word;
    }
  };
};

struct PerformedAccess {
  uint32_t launch, thread, line;
  WordKey key;
  Value before, after;
};

/// Those on a word that several threads of their launch come to.
std::vector<OrderedAccess> contended_accesses(const BoundModule& bound,
                                              std::span<const PerformedAccess> execution);

}  // namespace dxatom
