#pragma once

#include <span>

#include "oracle/check/explore/state.h"

namespace dxatom::explore {

/// An access that was made.
struct Event {
  static constexpr uint32_t kLaterVersion = 1U << 30;  // of a write that is still to come

  WordKey key;
  Accessor by;
  Site site;
  SyncHistory syncs;
  uint32_t line;
  Value found, left;
  AccessKind kind;
  uint32_t version = 0;  // of the word: the one that it made, or that a load read
  std::vector<std::pair<uint32_t, Site>>
      waiters;  // accesses that were ready, and let this write go first

  [[nodiscard]] bool writes() const { return kind != AccessKind::load; }
  [[nodiscard]] bool reads() const { return kind != AccessKind::store; }
};

/// One version of a word: what its nth write left.
struct Version {
  uint32_t number;
  Value value;
};

/// The versions that an access may find, the latest first; a write finds only that one. `events`
/// are those of its launch. A load is not offered a version that it would have found by going
/// earlier.
std::vector<Version> readable(std::span<const Event> events, WordKey key, const Accessor& by,
                              AccessKind kind, Site site, const Value& latest);

/// Whether, within each scope, the words' orders agree with the syncs. `to_come` are writes that
/// will follow all of `events` on their words. More events never turn a no into a yes.
bool honours_syncs(const BoundModule& bound, std::span<const Event> events,
                   std::span<const Event> to_come, Meter& meter);

}  // namespace dxatom::explore
